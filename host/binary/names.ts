// The names that a module's name section gives to its functions and globals.

import { Reader } from './bytes.js';
import { ModuleError } from './module-error.js';
import type { Outline } from './outline.js';

/** The subsections. */
export enum Named {
  Functions = 1,
  Locals = 2,
  Labels = 3,
  Globals = 7,
}

/** Of several with one name, the first: the C library has a `main` too, and comes after the program. */
export function indexesByName(outline: Outline, kind: Named.Functions | Named.Globals): Map<string, number> {
  const indexes = new Map<string, number>();
  const input = new Reader(outline.custom('name') ?? new Uint8Array(0));
  const count = kind === Named.Functions ? outline.functions : outline.globals;
  try {
    while (!input.done) {
      const [id, part] = [input.byte(), input.sized()];
      if (id !== kind) continue;
      part.each(() => {
        const [index, name] = [part.u32(), part.name()];
        if (index < count && !indexes.has(name)) indexes.set(name, index);
      });
    }
  } catch (error) {
    // Engines ignore damaged names.
    if (!(error instanceof ModuleError)) throw error;
  }
  return indexes;
}
