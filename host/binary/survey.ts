// The types of a module's functions and globals, and their bodies.

import { Reader, Writer } from './bytes.js';
import { readType } from './immediates.js';
import { readList } from './lists.js';
import { Outline, Section } from './outline.js';
import { Renumbering } from './renumbering.js';

/** The types of the locals that a function's entry in the code section declares. */
export function readLocals(input: Reader): number[] {
  return readList(input, () => Array<number>(input.u32()).fill(readType(input))).flat();
}

/** Precondition: the module is valid. */
export class Survey {
  /** Those that it defines. */
  readonly globals: { type: number; mutable: boolean }[];
  /** The functions that its globals, tables and element segments name. */
  readonly referenced = new Set<number>();
  readonly #bodies: Reader[];

  constructor(readonly outline: Outline) {
    const noting = new Renumbering((index) => this.referenced.add(index) && index);
    this.globals = readList(outline.open(Section.Global), (input) => {
      const global = { type: readType(input), mutable: input.byte() !== 0 };
      noting.instructions(input, new Writer(), true);
      return global;
    });
    this.#bodies = readList(outline.open(Section.Code), (input) => input.sized());
    noting.tables(outline);
    noting.elements(outline);
  }

  /** A new reader of a function's entry in the code section. */
  body(index: number): Reader {
    const { bytes, at, end } = this.#bodies[index - this.outline.importedFunctions];
    return new Reader(bytes, at, end);
  }

  /** A new code section, with the bodies that `replace` gives. */
  code(replace: (index: number) => Uint8Array | undefined): Writer {
    const { functions, importedFunctions } = this.outline;
    const code = new Writer().u32(functions - importedFunctions);
    for (let index = importedFunctions; index < functions; index++)
      code.sized(replace(index) ?? this.body(index).rest());
    return code;
  }
}
