// Rewrites instructions in one pass: memory instructions by their templates, and function indexes past the new imports.

import { PLACES_OF_A_KIND, SLOTS_OF_A_KIND } from '../../../assembly/shared/protocol.js';
import { Reader, Writer } from '../../binary/bytes.js';
import { leb } from '../../binary/code.js';
import { Decoder } from '../../binary/decoder.js';
import { IMMEDIATES, Immediates, skipType } from '../../binary/immediates.js';
import { shiftLabels } from '../../binary/labels.js';
import {
  BLOCK,
  BR,
  BR_TABLE,
  BULK_PREFIX,
  END,
  GLOBAL_GET,
  IF,
  LOOP,
  MEMORY_INIT,
  prefixed,
} from '../../binary/opcodes.js';
import { type Outline, Section } from '../../binary/outline.js';
import { Renumbering } from '../../binary/renumbering.js';
import { type Accessor, ACCESSOR_NAMES } from './contract.js';
import { copierFor } from './copier.js';
import { Expander } from './expander.js';
import { Guesser, staticDataOf } from './guesses.js';
import { Form } from './holes.js';
import { type PlainLoop, plainLoopAt } from './loops.js';
import { COUNT_BITS, STAND_INS, standInFor } from './stand-ins.js';
import { defineTemplates, DIRECT_TEMPLATES, TEMPLATES } from './templates.js';
import { VERSIONS, VERSIONS_WITH_CALLS } from './versions.js';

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

  /** The accessors are imported last, which moves every function of the module itself. */
  readonly renumbering = new Renumbering((index) =>
    index < this.outline.importedFunctions ? index : index + ACCESSOR_NAMES.length,
  );
  readonly #decoder = new Decoder();
  readonly #expander: Expander;
  readonly #hints = new Writer();
  #hintedFunctions = 0;
  #loopsSoFar = 0;
  /** For the code outside short loops. */
  readonly #form: Form;
  readonly #isStatic: (address: number) => boolean;

  // About the function being rewritten.
  readonly #head = new Writer();
  readonly #body = new Writer();
  #templates = TEMPLATES;
  #codeAt = 0;
  #versionedLoops = 0;
  #guesser: Guesser | undefined;
  /** Where the accesses start that have `Form.Own`, whatever `#templates` says. */
  #ownAccesses: Set<number> | undefined;

  /** `direct` code reaches segments through the kernel's memory. */
  constructor(
    private readonly outline: Outline,
    readonly direct: boolean,
  ) {
    defineTemplates();
    this.#expander = new Expander(outline, this.#decoder);
    this.#form = outline.open(Section.Code).rest().length > LARGEST_SMALL_PROGRAM ? Form.Compact : Form.Own;
    this.#isStatic = staticDataOf(outline);
  }

  /** One entry of the code section, without its size. */
  function(index: number, parameters: number, input: Reader, output: Writer): void {
    let locals = parameters;
    const groups = input.u32();
    const declarations = input.at;
    for (let group = 0; group < groups; group++) {
      locals += input.u32();
      skipType(input);
    }
    const code = input.at;
    this.#templates = this.direct && input.end - code <= LARGEST_DIRECT_BODY ? DIRECT_TEMPLATES[this.#form] : TEMPLATES;
    this.#versionedLoops = 0;
    this.#guesser = undefined;
    this.#codeAt = code;
    this.#expander.beginFunction(locals);
    this.#instructions(input, this.#body.clear());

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

  /** Their entries in the code section. */
  addFunctions(output: Writer): void {
    const windows = [GLOBAL_GET, ...leb(this.outline.globals)];
    for (const i of this.added.keys()) {
      const code = i > 0 ? standInFor(STAND_INS[i - 1], windows) : copierFor(this.direct ? windows : undefined);
      this.#expander.beginFunction(0);
      this.#expander.expand(code, new Reader(new Uint8Array(0)), this.#body.clear());
      output.sized(this.#body.result());
      this.#hint(this.outline.functions + i, 0);
    }
  }

  /** The content of a branch hint section, which lets an engine keep the accessor calls out of the way. */
  hints(): Uint8Array {
    return new Writer().u32(this.#hintedFunctions).append(this.#hints).result();
  }

  #versionLoop(loop: PlainLoop, input: Reader, output: Writer): void {
    const [expander, outside] = [this.#expander, this.#templates];
    this.#guesser ??= new Guesser(new Reader(input.bytes, this.#codeAt, input.end), this.#isStatic);
    const { own, pointers } = this.#guesser.guessAt(loop);
    const slotsTaken = expander.slotsTaken.slice();
    const writeBody = (form: Form, addedBlocks: number): void => {
      this.#templates = DIRECT_TEMPLATES[form];
      this.#ownAccesses = form === Form.Looped ? own : undefined;
      // A place has the same slot in every version.
      expander.slotsTaken.set(slotsTaken);
      this.#instructions(new Reader(input.bytes, loop.start, loop.end), output, addedBlocks);
    };
    const slot = PLACES_OF_A_KIND + (this.#loopsSoFar++ % (SLOTS_OF_A_KIND - PLACES_OF_A_KIND));
    expander.loop = { slot, pointers, writeBody };
    expander.expand(loop.calls ? VERSIONS_WITH_CALLS : VERSIONS, input, output);
    expander.loop = this.#ownAccesses = undefined;
    this.#templates = outside;
    this.#versionedLoops++;
  }

  /** `addedBlocks` is how many more than before enclose the loop whose body `input` holds. */
  #instructions(input: Reader, output: Writer, addedBlocks = 0): void {
    let depth = 0;
    const { bytes } = input;
    const decoder = this.#decoder;
    let copied = input.at;
    while (!input.done) {
      const opcode = decoder.next(input);
      const plain = TEMPLATES[opcode];
      if (plain) {
        if (opcode === prefixed(BULK_PREFIX, MEMORY_INIT)) this.readsData = true;
        const isFar = IMMEDIATES[opcode] >= Immediates.Memory && decoder.immediate >= LARGE_OFFSET;
        const templates = this.#ownAccesses?.has(decoder.start) ? DIRECT_TEMPLATES[Form.Own] : this.#templates;
        this.#expander.expand((!isFar && templates[opcode]) || plain, input, output.copy(bytes, copied, decoder.start));
        copied = input.at;
      } else if (IMMEDIATES[opcode] === Immediates.Function) {
        output.copy(bytes, copied, decoder.immediatesAt).u32(this.renumbering.index(decoder.immediate));
        copied = input.at;
      } else if (opcode === END) {
        depth--;
      } else if (opcode === BLOCK || opcode === IF || (opcode === LOOP && addedBlocks)) {
        depth++;
      } else if (addedBlocks && opcode >= BR && opcode <= BR_TABLE) {
        const labels = new Reader(bytes, decoder.immediatesAt, input.at);
        shiftLabels(opcode, labels, output.copy(bytes, copied, labels.at), depth + 1, addedBlocks);
        copied = input.at;
      } else if (opcode === LOOP && this.#templates !== TEMPLATES) {
        const loop = this.#versionedLoops < MOST_VERSIONED_LOOPS && plainLoopAt(input, this.#templates);
        if (!loop) continue;
        this.#versionLoop(loop, input, output.copy(bytes, copied, decoder.start));
        copied = input.at = loop.end;
      }
    }
    output.copy(bytes, copied, input.at);
  }
}
