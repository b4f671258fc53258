// Copies the parts of a module that name functions, and gives each function a new index on the way.

import { Reader, Writer } from './bytes.js';
import { Decoder } from './decoder.js';
import { IMMEDIATES, Immediates, skipType } from './immediates.js';
import { keep, mapList } from './lists.js';
import { ModuleError } from './module-error.js';
import { Named } from './names.js';
import { END } from './opcodes.js';
import { Kind, Outline, Section, skipLimits } from './outline.js';

/** Starts a table that has an initial value. */
const INITIALISED_TABLE = 0x40;

// The flags of an element or data segment.
export const NOT_ACTIVE = 1;
const HAS_INDEX = 2;
const HAS_EXPRESSIONS = 4;

const decoder = new Decoder();

/** Passes over a segment's flags and, if it is active, its place. Returns the flags. */
export function readSegmentHead(input: Reader): number {
  const flags = input.u32();
  if (flags & NOT_ACTIVE) return flags;
  if (flags & HAS_INDEX) input.u32();
  while (!input.done && decoder.next(input) !== END);
  return flags;
}

export class Renumbering {
  constructor(readonly index: (old: number) => number) {}

  /** Up to the end of `input`, or of a constant expression. */
  instructions(input: Reader, output: Writer, isExpression: boolean): Writer {
    let copied = input.at;
    while (!input.done) {
      const opcode = decoder.next(input);
      if (isExpression && opcode === END) break;
      if (IMMEDIATES[opcode] !== Immediates.Function) continue;
      output.copy(input.bytes, copied, decoder.immediatesAt).u32(this.index(decoder.immediate));
      copied = input.at;
    }
    return output.copy(input.bytes, copied, input.at);
  }

  tables(outline: Outline): Writer {
    const [input, output] = [outline.open(Section.Table), new Writer()];
    return mapList(input, output, () => {
      const initialised = input.bytes[input.at] === INITIALISED_TABLE;
      if (initialised) keep(input, output, () => input.skip(2));
      keep(input, output, skipType);
      keep(input, output, skipLimits);
      if (initialised) this.instructions(input, output, true);
    });
  }

  globals(outline: Outline): Writer {
    const [input, output] = [outline.open(Section.Global), new Writer()];
    return mapList(input, output, () => {
      keep(input, output, skipType);
      this.instructions(input, output.byte(input.byte()), true);
    });
  }

  exports(outline: Outline): Writer {
    const [input, output] = [outline.open(Section.Export), new Writer()];
    return mapList(input, output, () => {
      keep(input, output, () => input.sized());
      const [kind, index] = [input.byte(), input.u32()];
      output.byte(kind).u32(kind === Kind.Function ? this.index(index) : index);
    });
  }

  elements(outline: Outline): Writer {
    const [input, output] = [outline.open(Section.Element), new Writer()];
    return mapList(input, output, () => {
      const flags = keep(input, output, readSegmentHead);
      if (flags & (NOT_ACTIVE | HAS_INDEX)) keep(input, output, skipType);
      mapList(input, output, () =>
        flags & HAS_EXPRESSIONS ? this.instructions(input, output, true) : output.u32(this.index(input.u32())),
      );
    });
  }

  #nameMap(input: Reader, skipNames: () => unknown): Uint8Array {
    const output = new Writer();
    return mapList(input, output, () => keep(input, output.u32(this.index(input.u32())), skipNames)).result();
  }

  /** Labels lose their names, since passes add blocks. Engines ignore what is damaged here, and so does this. */
  names(section: Uint8Array): Uint8Array {
    const [input, output] = [new Reader(section), new Writer()];
    try {
      while (!input.done) {
        const [id, part] = [input.byte(), input.sized()];
        let content = part.rest();
        if (id === Named.Functions) content = this.#nameMap(part, () => part.sized());
        if (id === Named.Locals) content = this.#nameMap(part, () => part.each(() => [part.u32(), part.sized()]));
        if (id !== Named.Labels) output.byte(id).sized(content);
      }
    } catch (error) {
      if (!(error instanceof ModuleError)) throw error;
    }
    return output.result();
  }
}
