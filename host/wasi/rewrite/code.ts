// Rewrites instructions in one pass: memory instructions by their templates, and function indexes past the new imports.

import { type Reader, Writer } from './bytes.js';
import { ACCESSOR_NAMES, ATTACHMENTS_START } from './contract.js';
import { END, Immediates, IMMEDIATES, readOpcode, skipType, skipTypes } from './opcodes.js';
import { Hole, I32_CONST, I32_GE_S, I32_LT_U, IF, MEMORY_INIT, SPARE_TYPES, TEMPLATES } from './templates.js';

/** In an instruction's alignment: a memory index follows. */
const HAS_MEMORY_INDEX = 0x40;
/** The kinds of `try_table` clause below this one name a tag. */
const CATCH_ALL = 2;
/** A branch hint: its length, and that the branch is taken. */
const LIKELY = Uint8Array.of(1, 1);

export class CodeRewriter {
  /** Whether any function so far has a `memory.init`. */
  readsData = false;
  /** Of the rewritten functions so far. */
  largestBody = 0;
  mostLocals = 0;

  readonly #hints = new Writer();
  #hintedFunctions = 0;

  // About the function being rewritten.
  readonly #head = new Writer();
  readonly #body = new Writer();
  /** Where in `#body` each added `if` stands. */
  #branches: number[] = [];
  #declaredLocals = 0;
  /** The spare locals that it uses, in the order of their indexes. */
  #spares: number[] = [];
  /** The index of each spare local; -1 until it is used. */
  readonly #spareIndexes = new Int32Array(SPARE_TYPES.length);

  // About the instruction being rewritten.
  #immediate = 0;
  #lane = 0;

  constructor(private readonly importedFunctions: number) {}

  /** The accessors are imported last, which moves every function of the module itself. */
  renumber(index: number): number {
    return index < this.importedFunctions ? index : index + ACCESSOR_NAMES.length;
  }

  /** A constant expression, which ends at its first `end`. */
  expression(input: Reader, output: Writer): void {
    this.#instructions(input, output, true);
  }

  /** One entry of the code section, without its size. */
  function(index: number, parameters: number, input: Reader, output: Writer): void {
    this.#declaredLocals = parameters;
    const groups = input.u32();
    const declarations = input.at;
    for (let group = 0; group < groups; group++) {
      this.#declaredLocals += input.u32();
      skipType(input);
    }
    const code = input.at;
    this.#branches = [];
    this.#spares = [];
    this.#spareIndexes.fill(-1);
    this.#instructions(input, this.#body.clear(), false);

    const head = this.#head.clear();
    head.u32(groups + this.#spares.length).copy(input.bytes, declarations, code);
    for (const spare of this.#spares) head.byte(1).byte(SPARE_TYPES[spare]);
    output
      .u32(head.length + this.#body.length)
      .append(head)
      .append(this.#body);
    this.largestBody = Math.max(this.largestBody, head.length + this.#body.length);
    this.mostLocals = Math.max(this.mostLocals, this.#declaredLocals + this.#spares.length);
    if (this.#branches.length === 0) return;
    this.#hintedFunctions++;
    this.#hints.u32(this.renumber(index)).u32(this.#branches.length);
    for (const branch of this.#branches) this.#hints.u32(head.length + branch).copy(LIKELY);
  }

  /** The content of a branch hint section, which lets an engine keep the accessor calls out of the way. */
  hints(): Uint8Array {
    return new Writer().u32(this.#hintedFunctions).append(this.#hints).result();
  }

  #instructions(input: Reader, output: Writer, untilEnd: boolean): void {
    const { bytes } = input;
    let copied = input.at;
    while (!input.done) {
      const start = input.at;
      const opcode = readOpcode(input);
      const immediates: Immediates = IMMEDIATES[opcode];
      if (immediates === Immediates.Function) {
        output.copy(bytes, copied, input.at).u32(this.renumber(input.u32()));
        copied = input.at;
        continue;
      }
      this.#readImmediates(input, immediates);
      const template = TEMPLATES[opcode];
      if (template) {
        if (opcode === MEMORY_INIT) this.readsData = true;
        this.#expand(template, input, start, output.copy(bytes, copied, start));
        copied = input.at;
      } else if (untilEnd && opcode === END) {
        break;
      }
    }
    output.copy(bytes, copied, input.at);
  }

  #readImmediates(input: Reader, immediates: Immediates): void {
    switch (immediates) {
      case Immediates.Integer:
        return input.skipInteger();
      case Immediates.Memory:
      case Immediates.MemoryAndLane:
        if (input.u32() & HAS_MEMORY_INDEX) input.skipInteger();
        this.#immediate = input.u32();
        if (immediates === Immediates.MemoryAndLane) this.#lane = input.byte();
        return;
      case Immediates.BlockType:
        return skipType(input);
      case Immediates.TwoIntegers:
        this.#immediate = input.u32();
        return input.skipInteger();
      case Immediates.FourBytes:
        return input.skip(4);
      case Immediates.EightBytes:
        return input.skip(8);
      case Immediates.SixteenBytes:
        return input.skip(16);
      case Immediates.BranchTable:
        for (let labels = input.u32(); labels >= 0; labels--) input.skipInteger();
        return;
      case Immediates.Types:
        return void skipTypes(input);
      case Immediates.TryTable:
        skipType(input);
        for (let clauses = input.u32(); clauses > 0; clauses--) {
          if (input.byte() < CATCH_ALL) input.skipInteger();
          input.skipInteger();
        }
    }
  }

  #spareLocal(spare: number): number {
    if (this.#spareIndexes[spare] < 0) this.#spareIndexes[spare] = this.#declaredLocals + this.#spares.push(spare) - 1;
    return this.#spareIndexes[spare];
  }

  /** The instruction lies between `start` and where `input` stands. */
  #expand(template: Int16Array, input: Reader, start: number, output: Writer): void {
    for (let i = 0; i < template.length; i++) {
      const part = template[i];
      if (part >= 0) output.byte(part);
      else if (part === Hole.Spare) output.u32(this.#spareLocal(template[++i]));
      else if (part === Hole.Accessor) output.u32(this.importedFunctions + template[++i]);
      else if (part === Hole.Original) output.copy(input.bytes, start, input.at);
      else if (part === Hole.Immediate) output.s32(this.#immediate | 0);
      else if (part === Hole.Lane) output.byte(this.#lane);
      else if (part === Hole.LikelyIf) this.#branches.push(output.byte(IF).length - 1);
      else this.#testAddress(output);
    }
  }

  /** Compares the address with 2 GiB less the offset, which cannot overflow as their sum could. */
  #testAddress(output: Writer): void {
    const limit = Math.max(ATTACHMENTS_START - this.#immediate, 0);
    if (limit === ATTACHMENTS_START) output.byte(I32_CONST).s32(0).byte(I32_GE_S);
    else output.byte(I32_CONST).s32(limit).byte(I32_LT_U);
  }
}
