// A run whose programs are in a keeper. This command still does their reading and writing, and hears their Ctrl-C.

import { write } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { promisify } from 'node:util';
import type { Pull } from '../../run/supervisor/streams.js';
import type { Ending } from '../command.js';
import { BUSY_MILLISECONDS, codeOf } from '../output.js';
import type { Line } from '../state/client.js';
import { fromText, type ToCommand, toText } from '../state/wire.js';
import { Interrupts } from './interrupts.js';
import type { Order } from './programs.js';

/** Resolves to an error's code. A slow reader holds up only this, so signals are still heard. */
async function writeAll(fd: number, bytes: Uint8Array): Promise<string | null> {
  for (let done = 0; done < bytes.length;) {
    try {
      done += (await promisify(write)(fd, bytes.subarray(done))).bytesWritten;
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') return codeOf(error) ?? 'EIO';
      await sleep(BUSY_MILLISECONDS);
    }
  }
  return null;
}

export async function runThrough(
  line: Line,
  orders: Order[],
  files: Map<string, Uint8Array>,
  pull: Pull,
): Promise<Ending> {
  const interrupts = new Interrupts((signal) => line.send(['signal', signal]));
  let writing = Promise.resolve();
  function serve(message: ToCommand): void {
    if (message[0] === 'read') {
      const give = (bytes?: Uint8Array): void => line.send(['input', bytes ? toText(bytes) : null]);
      pull().then(give, () => give());
    }
    if (message[0] === 'write')
      writing = writing.then(async () => line.send(['written', await writeAll(message[1], fromText(message[2]))]));
  }
  const programs = [...files].map(([file, bytes]): [string, string] => [file, toText(bytes)]);
  const statuses = await line.request(['run', orders, programs, [0, 1, 2].map(isatty)], serve);
  return interrupts.endingFor(statuses as number[]);
}
