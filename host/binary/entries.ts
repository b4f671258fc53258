// Entries for the sections that passes extend.

import { Writer } from './bytes.js';
import { END, I32, I32_CONST } from './opcodes.js';
import { FUNCTION_TYPE, Kind, type Signature } from './outline.js';

/** Precondition: its types are numbers or vectors. */
export function typeEntry({ parameters, results }: Signature): Uint8Array {
  return new Writer().byte(FUNCTION_TYPE).sized(Uint8Array.from(parameters)).sized(Uint8Array.from(results)).result();
}

export function exportEntry(name: string, kind: Kind, index: number): Uint8Array {
  return new Writer().name(name).byte(kind).u32(index).result();
}

/** A mutable `i32` that starts as 0. */
export const NEW_GLOBAL = Uint8Array.of(I32, 1, I32_CONST, 0, END);
