// Rewrites instructions in one pass: memory instructions by their templates, and function indexes past the new imports.

import { FIRST_LOOP_SLOT, LOOP_SLOTS } from '../../../assembly/shared/protocol.js';
import { Reader, Writer } from '../../binary/bytes.js';
import { leb } from '../../binary/code.js';
import { Decoder } from '../../binary/decoder.js';
import { IMMEDIATES, Immediates, skipType } from '../../binary/immediates.js';
import { stackPointerOf } from '../../binary/initial-state.js';
import { depthChange } from '../../binary/labels.js';
import {
  BULK_PREFIX,
  GLOBAL_GET,
  I32_CONST,
  I32_SUB,
  LOCAL_TEE,
  LOOP,
  MEMORY_GROW,
  MEMORY_INIT,
  prefixed,
  REF_FUNC,
} from '../../binary/opcodes.js';
import { type Outline, Section } from '../../binary/outline.js';
import { Renumbering } from '../../binary/renumbering.js';
import { readLocals } from '../../binary/survey.js';
import { Borders } from './borders.js';
import { type Accessor, ACCESSOR_NAMES } from './contract.js';
import { copierFor } from './copier.js';
import { Expander } from './expander.js';
import { Form, Role } from './holes.js';
import { Emitter, LocalPool } from './loops/emitter.js';
import { turnAt } from './loops/reading.js';
import { type Surroundings, writeInStretches } from './loops/stretches.js';
import { factorOf } from './loops/sums.js';
import { type Field, fieldsIn } from './records.js';
import { COUNT_BITS, STAND_INS, standInFor } from './stand-ins.js';
import { defineTemplates, DIRECT_TEMPLATES, SHAPES, TEMPLATES } from './templates.js';

/** A branch hint: its length, and that the branch is taken. */
const LIKELY = Uint8Array.of(1, 1);
/** A larger function keeps to the accessors, whose code is a third as long, to stay within the engine's limit. */
const LARGEST_DIRECT_BODY = 1 << 18;
const MOST_DIRECT_LOCALS = 20_000;
/** Most of a program with more code than this never meets a segment, so outside its loops it has `Form.Compact`. */
const LARGEST_SMALL_PROGRAM = 1 << 17;
/** Once a function has grown to this, the rest of it has the shortest form, to stay within the engine's limit. */
const LARGEST_GROWTH = 1 << 20;
/** A smaller constant is as likely to be an offset into a segment. */
const LOWEST_STATIC = 2 ** 20;
/** From here an offset leaves no room for a slot's count. From 2 GiB it could also wrap an address round into a window. */
const LARGE_OFFSET = 2 ** (32 - COUNT_BITS);

/** How code gets at segments. With `none` it cannot, and only keeps its memory below them. `direct` needs multi-memory. */
export type Reach = 'none' | 'accessors' | 'direct';

export class CodeRewriter {
  /** Whether any function so far has a `memory.init`. */
  readsData = false;
  /** Of the rewritten functions so far. */
  largestBody = 0;
  mostLocals = 0;

  /** The accessors are imported last, which moves every function of the module itself. */
  readonly renumbering = new Renumbering((index) =>
    index < this.outline.importedFunctions ? index : index + ACCESSOR_NAMES.length,
  );
  readonly #decoder = new Decoder();
  readonly #expander: Expander;
  readonly #hints = new Writer();
  #hintedFunctions = 0;
  #groupsSoFar = 0;
  /** For the code outside loops. */
  readonly #form: Form;
  /** With the flags of `cflags`, static data lies between the stack and the heap. */
  readonly #staticStart: number;

  // About the function being rewritten.
  readonly #head = new Writer();
  readonly #body = new Writer();
  #isDirect = false;

  /** Whether the code reaches segments through the kernel's memory. */
  readonly direct: boolean;
  readonly borders: Borders;

  constructor(
    private readonly outline: Outline,
    private readonly reach: Reach,
  ) {
    this.direct = reach === 'direct' && outline.memories > 0;
    this.borders = new Borders(outline);
    defineTemplates();
    this.#expander = new Expander(outline, this.#decoder);
    this.#form = outline.open(Section.Code).rest().length > LARGEST_SMALL_PROGRAM ? Form.Compact : Form.Own;
    this.#staticStart = Math.max(stackPointerOf(outline)?.top ?? Infinity, LOWEST_STATIC);
  }

  /** One entry of the code section, without its size. */
  function(index: number, parameters: number, input: Reader, output: Writer): void {
    let locals = parameters;
    const entry = input.at;
    const groups = input.u32();
    const declarations = input.at;
    for (let group = 0; group < groups; group++) {
      locals += input.u32();
      skipType(input);
    }
    const code = input.at;
    this.#isDirect = this.direct && input.end - code <= LARGEST_DIRECT_BODY && locals <= MOST_DIRECT_LOCALS;
    let surroundings: Surroundings | undefined;
    const survey = (): Surroundings =>
      (surroundings ??= this.#survey(index, new Reader(input.bytes, entry, input.end), code));
    this.#expander.beginFunction(locals);
    this.#instructions(input, this.#body.clear(), survey);

    const [head, { spares }] = [this.#head.clear(), this.#expander];
    head.u32(groups + spares.length).copy(input.bytes, declarations, code);
    for (const type of spares) head.byte(1).byte(type);
    this.#expander.writePrologue(head);

    output
      .u32(head.length + this.#body.length)
      .append(head)
      .append(this.#body);
    this.largestBody = Math.max(this.largestBody, head.length + this.#body.length);
    this.mostLocals = Math.max(this.mostLocals, locals + spares.length);
    this.#hint(index, head.length);
  }

  /** For the function in `#body`, which starts `at` bytes into its entry. */
  #hint(index: number, at: number): void {
    const { branches } = this.#expander;
    if (branches.length === 0) return;
    this.#hintedFunctions++;
    this.#hints.u32(this.renumbering.index(index)).u32(branches.length);
    for (const branch of branches) this.#hints.u32(at + branch).copy(LIKELY);
  }

  /** The accessors whose types the added functions have: the copier, and then the stand-ins. */
  get added(): Accessor[] {
    if (this.outline.memories === 0) return [];
    return ['init', ...(this.direct ? STAND_INS : [])];
  }

  /** Where an export leads. The wrappers come last. */
  exported(index: number): number {
    const wrapper = this.borders.wrapperFor(index);
    return this.renumbering.index(wrapper === undefined ? index : this.outline.functions + this.added.length + wrapper);
  }

  /** The entries in the code section of all that is added. */
  addFunctions(output: Writer): void {
    const windows = [GLOBAL_GET, ...leb(this.outline.globals)];
    for (const i of this.added.keys()) {
      const code = i > 0 ? standInFor(STAND_INS[i - 1], windows) : copierFor(this.direct ? windows : undefined);
      this.#expander.beginFunction(0);
      this.#expander.expand(code, new Reader(new Uint8Array(0)), this.#body.clear());
      output.sized(this.#body.result());
      this.#hint(this.outline.functions + i, 0);
    }
    for (const index of this.borders.wrapped)
      output.sized(this.borders.wrapperOf(index, this.renumbering.index(index)));
  }

  /** The content of a branch hint section, which lets an engine keep the accessor calls out of the way. */
  hints(): Uint8Array {
    return new Writer().u32(this.#hintedFunctions).append(this.#hints).result();
  }

  /** `entry` is the function's, whose instructions start at `code`. */
  #survey(index: number, entry: Reader, code: number): Surroundings {
    const { bytes } = entry;
    const frame = frameLocal(new Reader(bytes, code, entry.end));
    let types: number[] | undefined;
    return {
      bytes,
      pool: new LocalPool(this.#expander),
      refill: this.outline.importedFunctions + ACCESSOR_NAMES.indexOf('refill'),
      nextSlots: () => FIRST_LOOP_SLOT + ((2 * this.#groupsSoFar++) % LOOP_SLOTS),
      typeOf: (local) => (types ??= [...this.outline.signatureOf(index).parameters, ...readLocals(entry)])[local],
      seemsOwn: (address) =>
        (frame !== undefined && factorOf(address, frame) === 1) ||
        (address.constant > this.#staticStart && address.constant < this.outline.initialBytes),
      writeCareful: ({ start, end }) => {
        const input = new Reader(bytes, start, end);
        this.#expand(this.#decoder.next(input), this.#form, input, this.#body);
      },
    };
  }

  /** Even a large program has a window's test in place for its loops, and for bytes, which is how shared records are mostly read. */
  #formFor(opcode: number, isInLoop: boolean): Form {
    if (this.#form === Form.Own) return isInLoop ? Form.Any : Form.Own;
    return isInLoop || (SHAPES[opcode]?.size ?? 4) < 4 ? Form.Own : Form.Compact;
  }

  /** The decoder's latest instruction. */
  #expand(opcode: number, form: Form, input: Reader, output: Writer, field?: Field): void {
    const { start, immediate } = this.#decoder;
    const isFar = IMMEDIATES[opcode] >= Immediates.Memory && immediate >= LARGE_OFFSET;
    const roles = this.#isDirect && !isFar ? DIRECT_TEMPLATES[opcode]?.[form] : undefined;
    const role = !field ? Role.Alone : field.record.first === start ? Role.First : Role.Later;
    this.#expander.expand(roles?.[role] ?? (TEMPLATES[opcode] as Int16Array), input, output, field);
  }

  #instructions(input: Reader, output: Writer, survey: () => Surroundings): void {
    const { bytes } = input;
    const decoder = this.#decoder;
    const sharesTests = this.#isDirect && this.#form === Form.Own;
    const fields = sharesTests ? fieldsIn(new Reader(bytes, input.at, input.end)) : undefined;
    let copied = input.at;
    let [depth, outermostLoop] = [0, Infinity];
    while (!input.done) {
      const opcode = decoder.next(input);
      if (output.length > LARGEST_GROWTH) this.#isDirect = false;
      if (TEMPLATES[opcode] && (this.reach !== 'none' || opcode === MEMORY_GROW)) {
        if (opcode === prefixed(BULK_PREFIX, MEMORY_INIT)) this.readsData = true;
        const form = this.#formFor(opcode, depth > outermostLoop);
        this.#expand(opcode, form, input, output.copy(bytes, copied, decoder.start), fields?.get(decoder.start));
        copied = input.at;
      } else if (IMMEDIATES[opcode] === Immediates.Function) {
        const before = opcode === REF_FUNC ? undefined : this.borders.beforeCall(decoder.immediate);
        output.copy(bytes, copied, decoder.start);
        if (before) output.copy(Uint8Array.from(before));
        output.byte(opcode).u32(this.renumbering.index(decoder.immediate));
        copied = input.at;
      } else if (opcode === LOOP && this.#isDirect) {
        const turn = turnAt(input, bytes[decoder.immediatesAt]);
        output.copy(bytes, copied, (copied = decoder.start));
        if (turn && writeInStretches(turn, new Emitter(output, this.#expander), survey()))
          copied = input.at = turn.end + 1;
        else outermostLoop = Math.min(outermostLoop, depth++);
      } else if ((depth += depthChange(opcode)) <= outermostLoop) {
        outermostLoop = Infinity;
      }
    }
    output.copy(bytes, copied, input.at);
  }
}

/** The local in which a function that starts by lowering the stack pointer keeps it. */
function frameLocal(input: Reader): number | undefined {
  const decoder = new Decoder();
  for (let steps = 0; steps < 8 && !input.done; steps++) {
    if (decoder.next(input) !== GLOBAL_GET || input.bytes[decoder.immediatesAt] !== 0) continue;
    const lowers = [I32_CONST, I32_SUB, LOCAL_TEE].every((opcode) => !input.done && decoder.next(input) === opcode);
    return lowers ? new Reader(input.bytes, decoder.immediatesAt).u32() : undefined;
  }
  return undefined;
}
