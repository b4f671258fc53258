// Rewrites instructions in one pass: memory instructions by their templates, and function indexes past the new imports.

import { PLACES_OF_A_KIND, SLOTS_OF_A_KIND, WINDOW_KINDS } from '../../../assembly/shared/protocol.js';
import { Reader, Writer } from './bytes.js';
import { type Accessor, ACCESSOR_NAMES, ATTACHMENTS_START } from './contract.js';
import { copierFor } from './copier.js';
import { Decoder } from './decoder.js';
import {
  BLOCK,
  BR,
  BR_TABLE,
  Form,
  GLOBAL_GET,
  HAS_MEMORY_INDEX,
  Hole,
  I32_ADD,
  I32_CONST,
  I32_GE_S,
  I32_LT_U,
  IF,
  KERNEL_MEMORY,
  leb,
  LOCAL_SET,
  LOOP,
  Spare,
  SPARE_TYPES,
} from './instructions.js';
import { type PlainLoop, plainLoopAt, shiftLabels } from './loops.js';
import { END, IMMEDIATES, Immediates, skipType } from './opcodes.js';
import { type Outline, Section } from './outline.js';
import { COUNT_BITS, STAND_INS, standInFor } from './stand-ins.js';
import { DIRECT_TEMPLATES, MEMORY_INIT, TEMPLATES } from './templates.js';
import { NOTE, VERSIONS, VERSIONS_WITH_CALLS } from './versions.js';

/** A branch hint: its length, and that the branch is taken. */
const LIKELY = Uint8Array.of(1, 1);
/** A larger function keeps to the accessors, whose code is a third as long, to stay within the engine's limit. */
const LARGEST_DIRECT_BODY = 1 << 18;
/** Most of a program with more code than this never meets a segment, so outside its loops it has `Form.Compact`. */
const LARGEST_SMALL_PROGRAM = 1 << 17;
/** With more, a function's later loops have one version. */
const MOST_VERSIONED_LOOPS = 200;
/** From here an offset leaves no room for a slot's count. From 2 GiB it could also wrap an address round into a window. */
const LARGE_OFFSET = 2 ** (32 - COUNT_BITS);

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
  readonly #slotsTaken = new Int32Array(WINDOW_KINDS);
  #slot = 0;
  #loopsSoFar = 0;

  // About the function being rewritten.
  readonly #head = new Writer();
  readonly #body = new Writer();
  #templates = TEMPLATES;
  #versionedLoops = 0;
  /** The one whose versions are being written, and `#slotsTaken` as it was before. */
  #loop: (PlainLoop & { slot: number; slotsTaken: Int32Array }) | undefined;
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
    const form = this.outline.open(Section.Code).rest().length > LARGEST_SMALL_PROGRAM ? Form.Compact : Form.Own;
    this.#templates = this.direct && input.end - code <= LARGEST_DIRECT_BODY ? DIRECT_TEMPLATES[form] : TEMPLATES;
    this.#versionedLoops = 0;
    this.#branches = [];
    this.#spares = [];
    this.#spareIndexes.fill(-1);
    this.#instructions(input, this.#body.clear(), false);

    const head = this.#head.clear();
    head.u32(groups + this.#spares.length).copy(input.bytes, declarations, code);
    for (const type of this.#spares) head.byte(1).byte(type);
    const windows = this.#spareIndexes[Spare.Windows];
    if (windows >= 0) head.byte(GLOBAL_GET).u32(this.outline.globals).byte(LOCAL_SET).u32(windows);

    output
      .u32(head.length + this.#body.length)
      .append(head)
      .append(this.#body);
    this.largestBody = Math.max(this.largestBody, head.length + this.#body.length);
    this.mostLocals = Math.max(this.mostLocals, this.#declaredLocals + this.#spares.length);
    this.#hint(index, head.length);
  }

  /** For the function in `#body`, which starts `at` bytes into its entry. */
  #hint(index: number, at: number): void {
    if (this.#branches.length === 0) return;
    this.#hintedFunctions++;
    this.#hints.u32(this.renumber(index)).u32(this.#branches.length);
    for (const branch of this.#branches) this.#hints.u32(at + branch).copy(LIKELY);
  }

  /** The accessors whose types the added functions have: the copier, and then the stand-ins. */
  get added(): Accessor[] {
    if (this.outline.memories === 0) return [];
    return ['init', ...(this.direct ? STAND_INS : [])];
  }

  /** Their entries in the code section. */
  addFunctions(output: Writer): void {
    const windows = [GLOBAL_GET, ...leb(this.outline.globals)];
    for (const i of this.added.keys()) {
      const code = i > 0 ? standInFor(STAND_INS[i - 1], windows) : copierFor(this.direct ? windows : undefined);
      this.#branches = [];
      this.#expand(code, new Reader(new Uint8Array(0)), this.#body.clear());
      output.sized(this.#body.result());
      this.#hint(this.outline.functions + i, 0);
    }
  }

  /** The content of a branch hint section, which lets an engine keep the accessor calls out of the way. */
  hints(): Uint8Array {
    return new Writer().u32(this.#hintedFunctions).append(this.#hints).result();
  }

  #versionLoop(loop: PlainLoop, input: Reader, output: Writer): void {
    const slot = PLACES_OF_A_KIND + (this.#loopsSoFar++ % (SLOTS_OF_A_KIND - PLACES_OF_A_KIND));
    this.#loop = { ...loop, slot, slotsTaken: this.#slotsTaken.slice() };
    this.#versionedLoops++;
    const outside = this.#templates;
    this.#expand(loop.calls ? VERSIONS_WITH_CALLS : VERSIONS, input, output);
    this.#templates = outside;
    this.#loop = undefined;
  }

  /** A place has the same slot in every version. */
  #version(form: Form, addedBlocks: number, { bytes }: Reader, output: Writer): void {
    if (!this.#loop) return;
    this.#templates = DIRECT_TEMPLATES[form];
    this.#slotsTaken.set(this.#loop.slotsTaken);
    this.#instructions(new Reader(bytes, this.#loop.start, this.#loop.end), output, false, addedBlocks);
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
        const wraps = IMMEDIATES[opcode] >= Immediates.Memory && decoder.immediate >= LARGE_OFFSET;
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
        const loop = this.#versionedLoops < MOST_VERSIONED_LOOPS && plainLoopAt(input, this.#templates);
        if (!loop) continue;
        this.#versionLoop(loop, input, output.copy(bytes, copied, decoder.start));
        copied = input.at = loop.end;
      }
    }
    output.copy(bytes, copied, input.at);
  }

  #spareLocal(spare: number): number {
    if (this.#spareIndexes[spare] < 0)
      this.#spareIndexes[spare] = this.#declaredLocals + this.#spares.push(SPARE_TYPES[spare]) - 1;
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
          if (this.#loop) this.#expand(NOTE, input, output);
          break;
        case Hole.LoopSlot:
          output.s32(this.#loop?.slot ?? 0);
          break;
        case Hole.LoopWord:
          output.u32(template[++i] + 4 * (this.#loop?.slot ?? 0));
          break;
        case Hole.Body:
          this.#version(template[++i], template[++i], input, output);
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

        case Hole.Packed:
          output.s32((immediate << COUNT_BITS) | (this.#slot % SLOTS_OF_A_KIND));
          break;
        case Hole.StandIn:
          output.u32(this.renumber(this.outline.functions + 1 + template[++i]));
          break;
        case Hole.Copier:
          output.u32(this.renumber(this.outline.functions));
      }
    }
  }

  #takeSlot(kind: number): void {
    this.#slot = kind * SLOTS_OF_A_KIND + (this.#slotsTaken[kind]++ % PLACES_OF_A_KIND);
  }

  /** Compares the address with 2 GiB less the offset, which cannot overflow as their sum could. */
  #testAddress(output: Writer, offset: number): void {
    const limit = Math.max(ATTACHMENTS_START - offset, 0);
    if (limit === ATTACHMENTS_START) output.byte(I32_CONST).s32(0).byte(I32_GE_S);
    else output.byte(I32_CONST).s32(limit).byte(I32_LT_U);
  }
}
