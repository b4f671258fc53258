// A WASI runtime knows only the program's own memory. So for a call with a pointer into an attachment, the start of
// that memory is borrowed to hold copies of the arguments, and put back before the program runs again.

import { WASM_PAGE_SIZE } from '../../assembly/shared/protocol.js';
import { WASI_ERRNO } from './errno.js';
import { MAX_PRIVATE_PAGES } from '../passes/segments/contract.js';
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

function growTo(space: Space, end: number): boolean {
  const pages = Math.ceil(end / WASM_PAGE_SIZE);
  const missing = pages - space.own(end).length / WASM_PAGE_SIZE;
  if (pages > MAX_PRIVATE_PAGES || !space.memory) return false;
  try {
    if (missing > 0) space.memory.grow(missing);
    return true;
  } catch {
    return false;
  }
}

/** Runs `call` with the addresses of copies of `parts`, then updates `parts` from the copies. Returns an errno. */
export function staged(space: Space, parts: Uint8Array[], call: (addresses: number[]) => number): number {
  let end = ALIGNMENT;
  const addresses = parts.map(({ length }) => {
    const address = end;
    // A zero follows each part, because node:wasi reads a path up to one, whatever its length.
    end += Math.ceil((length + 1) / ALIGNMENT) * ALIGNMENT;
    return address;
  });
  if (!growTo(space, end)) return WASI_ERRNO.ENOMEM;
  const borrowed = space.read(0, end);
  try {
    space.own(end).fill(0, 0, end);
    parts.forEach((part, i) => space.write(addresses[i], part));
    // A runtime may return nothing for success, which WebAssembly reads as 0.
    const errno = call(addresses) | 0;
    parts.forEach((part, i) => part.set(space.own(end).subarray(addresses[i], addresses[i] + part.length)));
    return errno;
  } finally {
    space.write(0, borrowed);
  }
}
