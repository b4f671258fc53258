// Wraps a runtime's WASI functions so that their pointers may point into attachments.

import { viewOf } from '../../common/bytes.js';
import { WASI_ERRNO } from '../errno.js';
import type { Space } from '../space.js';
import { type Argument, staged, unsigned, type WasiFunction, wordAt } from '../staging.js';
import { type Pointer, POINTERS, STRING_LISTS, TRANSFERS } from './signatures.js';
import { involvesAttachment, transferStaged } from './transfers.js';

function callStaged(space: Space, pointers: readonly Pointer[], call: WasiFunction, args: Argument[]): number {
  const parts: Uint8Array[] = [];
  for (const { at, output, size, count, used } of pointers) {
    const length = size * (count === undefined ? 1 : unsigned(args[count]));
    if (space.reach(unsigned(args[at]), length, output) < length) return WASI_ERRNO.EFAULT;
    parts.push(used === undefined ? space.read(unsigned(args[at]), length) : new Uint8Array(length));
  }
  const errno = staged(space, parts, (addresses) => {
    const changed = [...args];
    pointers.forEach(({ at }, i) => (changed[at] = addresses[i]));
    return call(...changed);
  });
  for (const [i, { at, output, size, used }] of pointers.entries()) {
    if (errno !== 0 || !output) continue;
    // The rest of the buffer may be another program's to change.
    const items = used === undefined ? Infinity : wordAt(parts[pointers.findIndex((other) => other.at === used)], 0);
    space.write(unsigned(args[at]), parts[i].subarray(0, items * size));
  }
  return errno;
}

function listStaged(space: Space, measure: WasiFunction, call: WasiFunction, listAt: number, textAt: number): number {
  const sizes = new Uint8Array(8);
  const refusal = staged(space, [sizes], ([at]) => measure(at, at + 4));
  if (refusal !== 0) return refusal;
  const items = wordAt(sizes, 0);
  const pointers = [4 * items, wordAt(sizes, 4)].map((size, at) => ({ at, size, output: true }));
  const relocating: WasiFunction = (list, text) => {
    const errno = call(list, text);
    const memory = viewOf(space.own(Number(text)));
    for (let at = Number(list); at < Number(list) + 4 * items; at += 4)
      memory.setUint32(at, memory.getUint32(at, true) - Number(text) + textAt, true);
    return errno;
  };
  return callStaged(space, pointers, relocating, [listAt, textAt]);
}

/** An address in an attachment arrives as a negative number. Calls that have none go straight through. */
export function withAttachedPointers(space: Space, runtime: WebAssembly.ModuleImports): WebAssembly.ModuleImports {
  const original = runtime as Record<string, WasiFunction>;
  const wrapped: Record<string, WasiFunction> = Object.create(runtime);
  function wrap(name: string, needed: (args: Argument[]) => boolean, stage: (args: Argument[]) => number): void {
    if (typeof original[name] !== 'function') return;
    const value: WasiFunction = (...args) => (needed(args) ? stage(args) : original[name](...args));
    Object.defineProperty(wrapped, name, { value });
  }

  for (const [name, pointers] of Object.entries(POINTERS)) {
    wrap(
      name,
      (args) => pointers.some(({ at }) => args[at] < 0),
      (args) => callStaged(space, pointers, original[name], args),
    );
  }
  for (const [name, transfer] of Object.entries(TRANSFERS)) {
    wrap(
      name,
      (args) => involvesAttachment(space, transfer, args),
      (args) => transferStaged(space, transfer, original[name], original.fd_fdstat_get, args),
    );
  }
  for (const [name, measure] of Object.entries(STRING_LISTS)) {
    wrap(
      name,
      ([list, text]) => list < 0 || text < 0,
      ([list, text]) => listStaged(space, original[measure], original[name], unsigned(list), unsigned(text)),
    );
  }
  return wrapped;
}
