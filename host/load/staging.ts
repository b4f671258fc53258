// A runtime knows only the program's own memory. So a call with a pointer into an attachment is given copies of its
// arguments, in a part of that memory that the program is not using.

import { WASI_ERRNO } from './errno.js';
import type { Space } from './space.js';

export type Argument = number | bigint;
export type WasiFunction = (...args: Argument[]) => number;

const ALIGNMENT = 8;

export function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

export function unsigned(argument: Argument): number {
  return Number(argument) >>> 0;
}

/** Runs `call` with the addresses of copies of `parts`, then updates `parts` from the copies. Undefined if there is no room. */
export function withCopies<T>(space: Space, parts: Uint8Array[], call: (addresses: number[]) => T): T | undefined {
  let size = 0;
  const offsets = parts.map(({ length }) => {
    const offset = size;
    // A zero follows each part, because node:wasi reads a path up to one, whatever its length.
    size += Math.ceil((length + 1) / ALIGNMENT) * ALIGNMENT;
    return offset;
  });
  return space.scratch?.lend(size, (start) => {
    const addresses = offsets.map((offset) => start + offset);
    for (const [i, part] of parts.entries()) {
      space.write(addresses[i], part);
      space.own(start + size)[addresses[i] + part.length] = 0;
    }
    const result = call(addresses);
    parts.forEach((part, i) => part.set(space.own(start + size).subarray(addresses[i], addresses[i] + part.length)));
    return result;
  });
}

/** The same for a WASI call, which returns an errno. A runtime may return nothing for success. */
export function staged(space: Space, parts: Uint8Array[], call: (addresses: number[]) => number): number {
  return withCopies(space, parts, (addresses) => call(addresses) | 0) ?? WASI_ERRNO.ENOMEM;
}
