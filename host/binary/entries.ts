// Entries for the sections that passes extend.

import { Writer } from './bytes.js';
import { constant } from './code.js';
import { END, I32 } from './opcodes.js';
import { FUNCTION_TYPE, HAS_MAXIMUM, IS_SHARED, Kind, type Signature } from './outline.js';

/** Precondition: its types are numbers or vectors. */
export function typeEntry({ parameters, results }: Signature): Uint8Array {
  return new Writer().byte(FUNCTION_TYPE).sized(Uint8Array.from(parameters)).sized(Uint8Array.from(results)).result();
}

export function exportEntry(name: string, kind: Kind, index: number): Uint8Array {
  return new Writer().name(name).byte(kind).u32(index).result();
}

/** An `i32`. */
export function globalEntry(value = 0, mutable = true): Uint8Array {
  return Uint8Array.of(I32, Number(mutable), ...constant(value), END);
}

export function limitsEntry({ initial, maximum, shared }: WebAssembly.MemoryDescriptor): Uint8Array {
  const entry = new Writer().byte((maximum === undefined ? 0 : HAS_MAXIMUM) | (shared ? IS_SHARED : 0)).u32(initial);
  return (maximum === undefined ? entry : entry.u32(maximum)).result();
}
