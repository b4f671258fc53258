// The command's own standard streams, for its programs.

import { fstatSync, readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { hostStream } from '../../run/host-streams.js';
import { Input, type Pull, type Streams } from '../../run/supervisor/streams.js';

/** Node cannot ask a descriptor for its offset, but Linux tells. */
function offsetOfInput(): number | undefined {
  try {
    const offset = fstatSync(0).isFile() && /^pos:\s*(\d+)/.exec(readFileSync('/proc/self/fdinfo/0', 'utf8'));
    return offset ? Number(offset[1]) : undefined;
  } catch {
    return undefined;
  }
}

/** Leaves standard input alone until it is first called, and reads no further than it is asked to. */
export class StandardInput {
  #chunks: AsyncIterator<Uint8Array> | undefined;

  readonly pull: Pull = async () => (await (this.#chunks ??= process.stdin[Symbol.asyncIterator]()).next()).value;

  close(): void {
    if (this.#chunks) process.stdin.destroy();
  }
}

/** Workers write directly. They read directly only from a file, since a signal cannot interrupt a blocked read. */
export function ownStreams({ pull }: StandardInput): Streams {
  const offset = offsetOfInput();
  const stdin = offset === undefined ? new Input(pull, isatty(0)) : hostStream(0, false, offset);
  return [stdin, hostStream(1, isatty(1)), hostStream(2, isatty(2))];
}
