// Rewrites instructions in one pass: memory instructions by their templates, and function indexes past the new imports.

import { SLOTS_OF_A_KIND, WINDOW_SLOTS } from '../../../assembly/shared/protocol.js';
import { Reader, Writer } from './bytes.js';
import { ACCESSOR_NAMES, ATTACHMENTS_START } from './contract.js';
import { copierFor } from './copier.js';
import { Decoder } from './decoder.js';
import {
  BLOCK,
  BR,
  BR_IF,
  BR_TABLE,
  DROP,
  ELSE,
  GLOBAL_GET,
  HAS_MEMORY_INDEX,
  Hole,
  I32_ADD,
  I32_CONST,
  I32_EQ,
  I32_GE_S,
  I32_LT_U,
  I32_NE,
  IF,
  KERNEL_MEMORY,
  leb,
  LOAD_FROM_KERNEL,
  LOCAL_GET,
  LOCAL_SET,
  LOOP,
  Seen,
} from './instructions.js';
import { endOfPlainLoop, shiftLabels } from './loops.js';
import { END, I32, IMMEDIATES, Immediates, skipType, VOID } from './opcodes.js';
import type { Outline } from './outline.js';
import { DIRECT_TEMPLATES, MEMORY_INIT, SPARE_TYPES, TEMPLATES, WINDOWS_SPARE } from './templates.js';

/** A branch hint: its length, and that the branch is taken. */
const LIKELY = Uint8Array.of(1, 1);
/** A larger function keeps to the accessors, whose code is a third as long, to stay within the engine's limit. */
const LARGEST_DIRECT_BODY = 1 << 18;
/** With more, a function's later loops have one version. */
const MOST_VERSIONED_LOOPS = 200;

const TOUCH_KERNEL = Uint8Array.of(I32_CONST, 0, ...LOAD_FROM_KERNEL, 0, DROP);

export class CodeRewriter {
  /** Whether any function so far has a `memory.init`. */
  readsData = false;
  /** Of the rewritten functions so far. */
  largestBody = 0;
  mostLocals = 0;

  readonly #decoder = new Decoder();
  readonly #hints = new Writer();
  #hintedFunctions = 0;
  /** For each kind of slot, how many places have taken one. */
  readonly #slotsTaken = new Int32Array(WINDOW_SLOTS / SLOTS_OF_A_KIND);
  #slot = 0;

  // About the function being rewritten.
  readonly #head = new Writer();
  readonly #body = new Writer();
  #templates = TEMPLATES;
  #versionedLoops = 0;
  /** The local that holds what the current loop has `Seen`; -1 outside such a loop. */
  #seen = -1;
  /** Where in `#body` each hinted `if` stands. */
  #branches: number[] = [];
  #declaredLocals = 0;
  /** The types of the locals that are added. */
  #spares: number[] = [];
  /** The index of each spare local; -1 until it is used. */
  readonly #spareIndexes = new Int32Array(SPARE_TYPES.length);

  /** `direct` code reaches segments through the kernel's memory. */
  constructor(
    private readonly outline: Outline,
    readonly direct: boolean,
  ) {}

  /** The accessors are imported last, which moves every function of the module itself. */
  renumber(index: number): number {
    return index < this.outline.importedFunctions ? index : index + ACCESSOR_NAMES.length;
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
    this.#templates =
      this.direct && input.end - code <= LARGEST_DIRECT_BODY ? DIRECT_TEMPLATES[Seen.OwnOnly] : TEMPLATES;
    this.#versionedLoops = 0;
    this.#branches = [];
    this.#spares = [];
    this.#spareIndexes.fill(-1);
    this.#instructions(input, this.#body.clear(), false);

    const head = this.#head.clear();
    head.u32(groups + this.#spares.length).copy(input.bytes, declarations, code);
    for (const type of this.#spares) head.byte(1).byte(type);
    const windows = this.#spareIndexes[WINDOWS_SPARE];
    if (windows >= 0) head.byte(GLOBAL_GET).u32(this.outline.globals).byte(LOCAL_SET).u32(windows);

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

  /** The entry of the function that copier.ts describes. */
  copier(output: Writer): void {
    const windows = [GLOBAL_GET, ...leb(this.outline.globals)];
    const code = copierFor(this.direct ? windows : undefined);
    this.#expand(code, new Reader(new Uint8Array(0)), this.#body.clear());
    output.sized(this.#body.result());
  }

  /** The content of a branch hint section, which lets an engine keep the accessor calls out of the way. */
  hints(): Uint8Array {
    return new Writer().u32(this.#hintedFunctions).append(this.#hints).result();
  }

  /**
   * Replaces a loop, whose `loop` has been written, by this. Each version goes back to the choice once it is the wrong one.
   *
   *   loop  if (seen == 0) loop ... end  else if (seen == Segments) loop ... end  else loop ... end  end
   */
  #versionLoop(input: Reader, end: number, output: Writer): void {
    const seen = (this.#seen = this.#addLocal(I32));
    const slotsTaken = this.#slotsTaken.slice();
    const compare = (value: Seen, comparison: number): Writer =>
      output.byte(LOCAL_GET).u32(seen).byte(I32_CONST).byte(value).byte(comparison);
    for (const version of [Seen.OwnOnly, Seen.Segments, Seen.Both]) {
      const depth = version === Seen.OwnOnly ? 1 : 2;
      if (version !== Seen.Both) compare(version, I32_EQ).byte(IF).byte(VOID);
      // An access ahead of the loop, so that the engine finds the kernel's memory once and not in every turn.
      if (version !== Seen.OwnOnly) output.copy(TOUCH_KERNEL);
      output.byte(LOOP).byte(VOID);
      if (version !== Seen.Both)
        compare(version, I32_NE)
          .byte(BR_IF)
          .byte(depth + 1);
      this.#templates = DIRECT_TEMPLATES[version];
      this.#slotsTaken.set(slotsTaken);
      this.#instructions(new Reader(input.bytes, input.at, end), output, false, depth + 1);
      output.byte(version === Seen.Both ? END : ELSE);
    }
    output.byte(END).byte(END);
    this.#templates = DIRECT_TEMPLATES[Seen.OwnOnly];
    this.#seen = -1;
    input.at = end;
  }

  /** `addedBlocks` is how many more than before enclose the loop whose body `input` holds. */
  #instructions(input: Reader, output: Writer, untilEnd: boolean, addedBlocks = 0): void {
    let depth = 0;
    const { bytes } = input;
    const decoder = this.#decoder;
    let copied = input.at;
    while (!input.done) {
      const opcode = decoder.next(input);
      const plain = TEMPLATES[opcode];
      if (plain) {
        if (opcode === MEMORY_INIT) this.readsData = true;
        // Such an offset could wrap an address round into a window.
        const wraps = IMMEDIATES[opcode] >= Immediates.Memory && decoder.immediate >= ATTACHMENTS_START;
        this.#expand(
          (wraps ? plain : this.#templates[opcode]) ?? plain,
          input,
          output.copy(bytes, copied, decoder.start),
        );
        copied = input.at;
      } else if (IMMEDIATES[opcode] === Immediates.Function) {
        output.copy(bytes, copied, decoder.immediatesAt).u32(this.renumber(decoder.immediate));
        copied = input.at;
      } else if (opcode === END) {
        if (untilEnd) break;
        depth--;
      } else if (opcode === BLOCK || opcode === IF || (opcode === LOOP && addedBlocks)) {
        depth++;
      } else if (addedBlocks && opcode >= BR && opcode <= BR_TABLE) {
        const labels = new Reader(bytes, decoder.immediatesAt, input.at);
        shiftLabels(opcode, labels, output.copy(bytes, copied, labels.at), depth + 1, addedBlocks);
        copied = input.at;
      } else if (opcode === LOOP && !untilEnd && this.#templates !== TEMPLATES) {
        const end = this.#versionedLoops < MOST_VERSIONED_LOOPS && endOfPlainLoop(input, this.#templates);
        if (!end) continue;
        this.#versionedLoops++;
        this.#versionLoop(input, end, output.copy(bytes, copied, input.at));
        copied = end;
      }
    }
    output.copy(bytes, copied, input.at);
  }

  #addLocal(type: number): number {
    return this.#declaredLocals + this.#spares.push(type) - 1;
  }

  #spareLocal(spare: number): number {
    if (this.#spareIndexes[spare] < 0) this.#spareIndexes[spare] = this.#addLocal(SPARE_TYPES[spare]);
    return this.#spareIndexes[spare];
  }

  /** The instruction is the decoder's latest, and ends where `input` stands. */
  #expand(template: Int16Array, input: Reader, output: Writer): void {
    const { start, immediatesAt, immediate, alignment, lane } = this.#decoder;
    for (let i = 0; i < template.length; i++) {
      const part = template[i];
      if (part >= 0) {
        output.byte(part);
        continue;
      }
      switch (part as Hole) {
        case Hole.Spare:
          output.u32(this.#spareLocal(template[++i]));
          break;
        case Hole.Accessor:
          output.u32(this.outline.importedFunctions + template[++i]);
          break;
        case Hole.Original:
          output.copy(input.bytes, start, input.at);
          break;
        case Hole.OnKernel:
          output
            .copy(input.bytes, start, immediatesAt)
            .u32(alignment | HAS_MEMORY_INDEX)
            .byte(KERNEL_MEMORY)
            .byte(0);
          if (lane >= 0) output.byte(lane);
          break;
        case Hole.Immediate:
          output.s32(immediate | 0);
          break;
        case Hole.AddOffset:
          if (immediate) output.byte(I32_CONST).s32(immediate).byte(I32_ADD);
          break;
        case Hole.Lane:
          output.byte(lane);
          break;
        case Hole.Note:
          i++;
          if (this.#seen >= 0) output.byte(I32_CONST).byte(template[i]).byte(LOCAL_SET).u32(this.#seen);
          break;
        case Hole.LikelyIf:
          this.#branches.push(output.byte(IF).length - 1);
          break;
        case Hole.IsPrivate:
          this.#testAddress(output, immediate);
          break;
        case Hole.NewSlot:
          this.#takeSlot(template[++i]);
          break;
        case Hole.Slot:
          output.s32(this.#slot);
          break;
        case Hole.SlotWord:
          output.u32(template[++i] + 4 * this.#slot);
          break;
        case Hole.Windows:
          output.byte(LOCAL_GET).u32(this.#spareLocal(WINDOWS_SPARE));
          break;
        case Hole.Copier:
          output.u32(this.renumber(this.outline.functions));
      }
    }
  }

  #takeSlot(kind: number): void {
    this.#slot = kind * SLOTS_OF_A_KIND + (this.#slotsTaken[kind]++ % SLOTS_OF_A_KIND);
  }

  /** Compares the address with 2 GiB less the offset, which cannot overflow as their sum could. */
  #testAddress(output: Writer, offset: number): void {
    const limit = Math.max(ATTACHMENTS_START - offset, 0);
    if (limit === ATTACHMENTS_START) output.byte(I32_CONST).s32(0).byte(I32_GE_S);
    else output.byte(I32_CONST).s32(limit).byte(I32_LT_U);
  }
}
