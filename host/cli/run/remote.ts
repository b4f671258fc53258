// A run whose programs are in a keeper. This command still has their standard streams, and hears their Ctrl-C.

import type { Ending } from '../command.js';
import { report } from '../output.js';
import type { Line } from '../state/client.js';
import { performOn } from '../state/remote-file.js';
import { type ToCommand, toText } from '../state/wire.js';
import { Interrupts } from './interrupts.js';
import type { Order } from './orders.js';
import { standardStreams } from './streams.js';

export async function runThrough(line: Line, orders: Order[], files: Map<string, Uint8Array>): Promise<Ending> {
  const interrupts = new Interrupts((signal) => line.send(['signal', signal]));
  const streams = (await standardStreams())().map((file) => file.retain());
  function serve(message: ToCommand): void {
    if (message[0] === 'say') report(message[1]);
    if (message[0] === 'use')
      void performOn(streams, message[2]).then((outcome) => line.send(['used', message[1], outcome]));
  }
  try {
    const programs = [...files].map(([file, bytes]): [string, string] => [file, toText(bytes)]);
    // Node can read the mask only by setting it.
    const umask = process.umask(0o077);
    process.umask(umask);
    const masked = orders.map((order) => ({ ...order, umask }));
    const statuses = await line.request(['run', masked, programs, streams.map(({ nature }) => nature)], serve);
    return interrupts.endingFor(statuses as number[]);
  } finally {
    for (const file of streams) file.release();
  }
}
