// Writes templates out with their holes filled, and keeps the spare locals and the slots that the holes ask for.

import { SLOTS_OF_A_KIND, WASM_PAGE_SIZE, WINDOW_KINDS } from '../../../assembly/shared/protocol.js';
import { Reader, Writer } from '../../binary/bytes.js';
import { Decoder } from '../../binary/decoder.js';
import {
  DROP,
  GLOBAL_GET,
  HAS_MEMORY_INDEX,
  I32,
  I32_ADD,
  I32_CONST,
  I32_LT_U,
  IF,
  LOCAL_SET,
  LOCAL_TEE,
} from '../../binary/opcodes.js';
import { Outline } from '../../binary/outline.js';
import { ACCESSOR_NAMES, ATTACHMENTS_START, MAX_PRIVATE_PAGES, OWN_END } from './contract.js';
import { Hole, KERNEL_MEMORY, LOAD_FROM_KERNEL, Spare, SPARE_TYPES } from './holes.js';
import type { Field, Record } from './records.js';
import { COUNT_BITS } from './stand-ins.js';

/** After one access that comes before all others, V8 needs one load fewer to find the kernel's memory for each of them. */
const TOUCH_KERNEL = Uint8Array.of(...LOAD_FROM_KERNEL, 0, DROP);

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
  /** The latest record to have had each of the locals for records, and those locals. */
  #records: (Record | undefined)[] = [];
  #recordLocals: number[] = [];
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
    this.#records = [];
    this.#recordLocals = [];
  }

  /** Follows the function's code. Writes what has to come before that. */
  writePrologue(output: Writer): void {
    const windows = this.#spareIndexes[Spare.Windows];
    if (windows < 0) return;
    output.byte(GLOBAL_GET).u32(this.outline.globals).byte(LOCAL_TEE).u32(windows).copy(TOUCH_KERNEL);
  }

  newLocal(type: number): number {
    return this.#declaredLocals + this.spares.push(type) - 1;
  }

  spareLocal(spare: number): number {
    if (this.#spareIndexes[spare] < 0) this.#spareIndexes[spare] = this.newLocal(SPARE_TYPES[spare]);
    return this.#spareIndexes[spare];
  }

  /** The instruction is the decoder's latest, and ends where `input` stands. `field` is for one that shares a record. */
  expand(template: Int16Array, input: Reader, output: Writer, field?: Field): void {
    const { start, immediatesAt, immediate, alignment, lane } = this.decoder;
    const record = field?.record;
    const within = field ? field.offset - field.record.low : 0;
    if (record) this.#records[record.place] = record;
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
            .u32(within);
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
        case Hole.RecordLocal:
          output.u32(this.#localOf(record as Record));
          break;
        case Hole.AddToRecord:
          if (immediate !== within)
            output
              .byte(I32_CONST)
              .s32(immediate - within)
              .byte(I32_ADD);
          break;
        case Hole.RecordExcess:
          output.s32(record ? record.high - record.low - record.size : 0);
          break;
        case Hole.ForgetRecords:
          for (const each of this.#records)
            if (each && each.last > start) output.byte(I32_CONST).byte(0).byte(LOCAL_SET).u32(this.#localOf(each));
          break;
        case Hole.Copier:
          output.u32(this.#copier);
      }
    }
  }

  #localOf({ place }: Record): number {
    return (this.#recordLocals[place] ??= this.newLocal(I32));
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
