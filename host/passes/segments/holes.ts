// The holes in the rewriter's templates. A template is code with negative numbers for the parts that vary.

import { type Code, constant } from '../../binary/code.js';
import {
  CALL,
  F32,
  F64,
  HAS_MEMORY_INDEX,
  I32,
  I32_LOAD,
  I64,
  I64_CONST,
  I64_EXTEND_I32_U,
  I64_GT_S,
  I64_SUB,
  LOCAL_GET,
  LOCAL_SET,
  V128,
} from '../../binary/opcodes.js';
import { type Accessor, ACCESSOR_NAMES } from './contract.js';

export enum Hole {
  /** The instruction that is being replaced. */
  Original = -1,
  /** Its static offset, or its data segment, as the operand of an `i32.const`. */
  Immediate = -2,
  Lane = -3,
  /** Takes an address, and leaves whether it is private once the offset is added. */
  IsPrivate = -4,
  /** An `if` with a hint that it is taken. */
  LikelyIf = -5,
  /** The index of the accessor whose number follows. */
  Accessor = -6,
  /** The index of the spare local whose number follows. */
  Spare = -7,
  /** The instruction that is being replaced, on the kernel's memory and with its offset in its record. */
  OnKernel = -8,
  /** Takes the next slot of the kind that follows. */
  NewSlot = -9,
  /** That slot, as the operand of an `i32.const`. */
  Slot = -10,
  /** The offset of its word in the array whose own offset follows. */
  SlotWord = -11,
  /** The index of the stand-in for the accessor whose number follows. */
  StandIn = -12,
  /** The index of the function that copies. */
  Copier = -13,
  /** Adds the static offset, if there is one. */
  AddOffset = -14,
  /** `Immediate`, with the count of the slot below it. */
  Packed = -15,
  /** The index of the global that counts the hidden pages. */
  Hidden = -16,
  /** The most pages that the program may have, as the operand of an `i64.const`. */
  MostPages = -17,
  /** The index of the local that holds where the record is in the kernel's memory, or 0. */
  RecordLocal = -18,
  /** Turns the address into that of the record. An access that shares none is a record by itself. */
  AddToRecord = -19,
  /** By how much the record is longer than the access, as the operand of an `i64.const`. */
  RecordExcess = -20,
  /** Sets the local of each record that is in use to 0, since an accessor may let go of its pages. */
  ForgetRecords = -21,
}

/** What a memory instruction on the direct path is made for. Each form is right for any address. */
export enum Form {
  /** Own memory, and short code: it calls a stand-in for a segment. */
  Compact,
  Own,
  Any,
}

/** Whether an access shares a record with others (records.ts). */
export enum Role {
  Alone,
  First,
  Later,
}

/** The locals that a function gains when it needs them. */
export enum Spare {
  Address,
  /** Up to here they hold operands. */
  Vector = 7,
  /** From the start of a window. */
  Distance,
  Windows,
}

export const SPARE_TYPES = [I32, I32, I32, I64, I64, F32, F64, V128, I32, I32];

export const KERNEL_MEMORY = 1;

export const call = (accessor: Accessor): Code => [CALL, Hole.Accessor, ACCESSOR_NAMES.indexOf(accessor)];

/** A load from the table of windows, up to its offset. */
export const LOAD_FROM_KERNEL: Code = [I32_LOAD, 2 | HAS_MEMORY_INDEX, KERNEL_MEMORY];

export const getSpare = (spare: Spare): Code => [LOCAL_GET, Hole.Spare, spare];
export const setSpare = (spare: Spare): Code => [LOCAL_SET, Hole.Spare, spare];
/** A word of the place's slot, in one of the table's arrays. */
export const windowWord = (array: number): Code => [
  ...getSpare(Spare.Windows),
  ...LOAD_FROM_KERNEL,
  Hole.SlotWord,
  array,
];

/** Unsigned, and by more than `margin`. V8 would load a `limit` twice if it could fold the load into a plain comparison. */
export function isBelow(value: Code, limit: Code, margin = constant(0, I64_CONST)): Code {
  return [...limit, I64_EXTEND_I32_U, ...value, I64_EXTEND_I32_U, I64_SUB, ...margin, I64_GT_S];
}

/** The kind of slot for an access of `size` bytes. */
export const kindOf = (size: number, writes = false): number => 2 * Math.log2(size) + Number(writes);
