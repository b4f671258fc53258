// Writes templates out with their holes filled, and keeps the spare locals and the slots that the holes ask for.

import { SLOTS_OF_A_KIND, WASM_PAGE_SIZE, WINDOW_KINDS } from '../../../assembly/shared/protocol.js';
import { Reader, Writer } from '../../binary/bytes.js';
import { Decoder } from '../../binary/decoder.js';
import { GLOBAL_GET, HAS_MEMORY_INDEX, I32_ADD, I32_CONST, I32_LT_U, IF, LOCAL_SET } from '../../binary/opcodes.js';
import { Outline } from '../../binary/outline.js';
import { ACCESSOR_NAMES, ATTACHMENTS_START, MAX_PRIVATE_PAGES, OWN_END } from './contract.js';
import { Hole, KERNEL_MEMORY, Spare, SPARE_TYPES } from './holes.js';
import { COUNT_BITS } from './stand-ins.js';

export class Expander {
  /** For each kind of slot, how many places have taken one. */
  readonly #slotsTaken = new Int32Array(WINDOW_KINDS);
  #slot = 0;
  /** The index of the first added function. */
  readonly #copier: number;

  // About the function being written.
  /** Where in the output each hinted `if` stands. */
  branches: number[] = [];
  /** The types of the locals that are added. */
  spares: number[] = [];
  #declaredLocals = 0;
  /** The index of each spare local; -1 until it is used. */
  readonly #spareIndexes = new Int32Array(SPARE_TYPES.length);

  constructor(
    private readonly outline: Outline,
    private readonly decoder: Decoder,
  ) {
    this.#copier = outline.functions + ACCESSOR_NAMES.length;
  }

  beginFunction(declaredLocals: number): void {
    this.#declaredLocals = declaredLocals;
    this.branches = [];
    this.spares = [];
    this.#spareIndexes.fill(-1);
  }

  /** Follows the function's code. Writes what has to come before that. */
  writePrologue(output: Writer): void {
    const windows = this.#spareIndexes[Spare.Windows];
    if (windows >= 0) output.byte(GLOBAL_GET).u32(this.outline.globals).byte(LOCAL_SET).u32(windows);
  }

  newLocal(type: number): number {
    return this.#declaredLocals + this.spares.push(type) - 1;
  }

  spareLocal(spare: number): number {
    if (this.#spareIndexes[spare] < 0) this.#spareIndexes[spare] = this.newLocal(SPARE_TYPES[spare]);
    return this.#spareIndexes[spare];
  }

  /** The instruction is the decoder's latest, and ends where `input` stands. */
  expand(template: Int16Array, input: Reader, output: Writer): void {
    const { start, immediatesAt, immediate, alignment, lane } = this.decoder;
    for (let i = 0; i < template.length; i++) {
      const part = template[i];
      if (part >= 0) {
        output.byte(part);
        continue;
      }
      switch (part as Hole) {
        case Hole.Spare:
          output.u32(this.spareLocal(template[++i]));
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
        case Hole.LikelyIf:
          this.branches.push(output.byte(IF).length - 1);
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
          output.u32(this.#copier + 1 + template[++i]);
          break;
        case Hole.Hidden:
          output.u32(this.outline.globals + 1);
          break;
        case Hole.MostPages:
          output.s32(Math.min(this.outline.maximumPages, MAX_PRIVATE_PAGES));
          break;
        case Hole.Copier:
          output.u32(this.#copier);
      }
    }
  }

  #takeSlot(kind: number): void {
    this.#slot = kind * SLOTS_OF_A_KIND + (this.#slotsTaken[kind]++ % SLOTS_OF_A_KIND);
  }

  /**
   * Compares the address with 2 GiB less the offset, which cannot overflow as their sum could. Small offsets have one
   * limit, so that the engine sees that the accesses which share a base also share their test.
   */
  #testAddress(output: Writer, offset: number): void {
    const limit = offset < WASM_PAGE_SIZE ? OWN_END : Math.max(ATTACHMENTS_START - offset, 0);
    output.byte(I32_CONST).s32(limit).byte(I32_LT_U);
  }
}
