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
  /** The instruction that is being replaced, on the kernel's memory and with no offset. */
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
}

/** What a memory instruction on the direct path is made for. Each form is right for any address. */
export enum Form {
  /** Own memory, and short code: it calls a stand-in for a segment. */
  Compact,
  Own,
  Any,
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

/** Unsigned. V8 would load a `limit` twice if it could fold the load into a plain comparison. */
export function isBelow(value: Code, limit: Code): Code {
  return [...limit, I64_EXTEND_I32_U, ...value, I64_EXTEND_I32_U, I64_SUB, ...constant(0, I64_CONST), I64_GT_S];
}

/** The kind of slot for an access of `size` bytes. */
export const kindOf = (size: number, writes = false): number => 2 * Math.log2(size) + Number(writes);
