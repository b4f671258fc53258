// The types of a module's functions and globals, and which of its functions can be on the stack when fork is called.

import { Reader, Writer } from '../../wasi/rewrite/bytes.js';
import { CodeRewriter } from '../../wasi/rewrite/code.js';
import { Decoder } from '../../wasi/rewrite/decoder.js';
import { CALL } from '../../wasi/rewrite/instructions.js';
import { skipType } from '../../wasi/rewrite/opcodes.js';
import { type Outline, Section } from '../../wasi/rewrite/outline.js';
import { elements } from '../../wasi/rewrite/sections.js';

export const CALL_INDIRECT = 0x11;
export const RETURN_CALL = 0x12;
export const RETURN_CALL_INDIRECT = 0x13;
const REF_FUNC = 0xd2;

export interface Signature {
  parameters: number[];
  results: number[];
}

/** Only its first byte, which is all there is of a number's type. */
export function readType(input: Reader): number {
  const type = input.bytes[input.at];
  skipType(input);
  return type;
}

export function readList<T>(input: Reader, item: (input: Reader) => T): T[] {
  const items: T[] = [];
  input.each(() => items.push(item(input)));
  return items;
}

/** Notes the functions that sections name, by way of the rewriter's own readers. */
class References extends CodeRewriter {
  readonly seen = new Set<number>();

  override renumber(index: number): number {
    this.seen.add(index);
    return index;
  }
}

/** Precondition: the module is valid, and imports no globals. */
export class Survey {
  readonly signatures: Signature[];
  readonly globals: { type: number; mutable: boolean }[];
  readonly #bodies: Reader[];
  readonly #forking = new Set<number>();
  /** Of the forking functions that a table may hold. */
  readonly #forkingTypes = new Set<string>();

  /** `fork` is the index of that import, or -1. */
  constructor(
    readonly outline: Outline,
    fork: number,
  ) {
    const references = new References(outline, false);
    this.signatures = readList(outline.open(Section.Type), (input) => {
      input.byte();
      return { parameters: readList(input, readType), results: readList(input, readType) };
    });
    this.globals = readList(outline.open(Section.Global), (input) => {
      const global = { type: readType(input), mutable: input.byte() !== 0 };
      references.expression(input, new Writer());
      return global;
    });
    this.#bodies = readList(outline.open(Section.Code), (input) => input.sized());
    elements(outline.open(Section.Element), references);
    if (fork >= 0) this.#spreadFrom(fork, references.seen);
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

  signatureOf(index: number): Signature {
    return this.signatures[this.outline.functionTypes[index]];
  }

  mayFork(index: number): boolean {
    return this.#forking.has(index);
  }

  mayForkIndirectly(type: number): boolean {
    return this.#forkingTypes.has(JSON.stringify(this.signatures[type]));
  }

  #spreadFrom(fork: number, inTables: Set<number>): void {
    /** By the function that is called, or by the signature of an indirect call. */
    const callers = new Map<number | string, Set<number>>();
    const keys = this.signatures.map((signature) => JSON.stringify(signature));
    const decoder = new Decoder();
    for (let index = this.outline.importedFunctions; index < this.outline.functions; index++) {
      const note = (callee: number | string): unknown =>
        callers.set(callee, (callers.get(callee) ?? new Set<number>()).add(index));
      const input = this.body(index);
      input.each(() => [input.u32(), skipType(input)]);
      while (!input.done) {
        const opcode = decoder.next(input);
        if (opcode === CALL || opcode === RETURN_CALL) note(decoder.immediate);
        else if (opcode === CALL_INDIRECT || opcode === RETURN_CALL_INDIRECT) note(keys[decoder.immediate]);
        else if (opcode === REF_FUNC) inTables.add(decoder.immediate);
      }
    }
    // A set's iterator visits what is added on the way.
    for (const index of this.#forking.add(fork)) {
      const key = keys[this.outline.functionTypes[index]];
      if (inTables.has(index)) this.#forkingTypes.add(key);
      for (const callee of inTables.has(index) ? [index, key] : [index])
        callers.get(callee)?.forEach((caller) => this.#forking.add(caller));
    }
  }
}
