// The instructions that the rewriter writes, and the holes in its templates. Code is a list of bytes, with negative
// numbers for the parts that vary.

import { Writer } from './bytes.js';
import { type Accessor, ACCESSOR_NAMES } from './contract.js';
import { F32, F64, I32, I64, SIMD_PREFIX, V128 } from './opcodes.js';

export type Code = readonly number[];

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
  /** In a version of a loop that has a successor, notes the address as one that it was not made for. */
  Note = -15,
  /** The loop's slot, as the operand of an `i32.const`. */
  LoopSlot = -16,
  /** The offset of its word in the array, or the part of one, whose own offset follows. */
  LoopWord = -17,
  /** The loop's body, with its `end`, in the `Form` that follows, inside as many added blocks as the number after that. */
  Body = -18,
  /** `Immediate`, with the count of the slot below it. */
  Packed = -19,
  /** The first `stray` of a loop: one of the pointers that it seems to use, if that is into an attachment, or else 0. */
  FirstStray = -20,
}

/** What a memory instruction on the direct path is made for. Each form is right for any address. */
export enum Form {
  /** Own memory, and short code: it calls a stand-in for a segment. */
  Compact,
  Own,
  /** The window of its loop. */
  Looped,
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
  /** See versions.ts. */
  Stray,
  Tries,
  LoopStart,
  LoopOffset,
}

export const SPARE_TYPES = [I32, I32, I32, I64, I64, F32, F64, V128, I32, I32, I32, I32, I32, I32];

export const UNREACHABLE = 0x00;
export const BLOCK = 0x02;
export const LOOP = 0x03;
export const IF = 0x04;
export const ELSE = 0x05;
export const BR = 0x0c;
export const BR_IF = 0x0d;
export const BR_TABLE = 0x0e;
export const RETURN = 0x0f;
export const CALL = 0x10;
export const DROP = 0x1a;
export const SELECT = 0x1b;
export const LOCAL_GET = 0x20;
export const LOCAL_SET = 0x21;
export const LOCAL_TEE = 0x22;
export const GLOBAL_GET = 0x23;
export const GLOBAL_SET = 0x24;
export const I32_LOAD = 0x28;
export const MEMORY_SIZE = [0x3f, 0];
export const MEMORY_GROW = 0x40;
export const I32_CONST = 0x41;
export const I64_CONST = 0x42;
export const I32_EQZ = 0x45;
export const I32_EQ = 0x46;
export const I32_NE = 0x47;
export const I32_LT_S = 0x48;
export const I32_LT_U = 0x49;
export const I32_LE_U = 0x4d;
export const I32_GE_S = 0x4e;
export const I32_GE_U = 0x4f;
export const I64_GT_S = 0x55;
export const I64_LE_U = 0x58;
export const I32_ADD = 0x6a;
export const I32_SUB = 0x6b;
export const I32_AND = 0x71;
export const I32_OR = 0x72;
export const I32_SHL = 0x74;
export const I32_SHR_U = 0x76;
export const I64_ADD = 0x7c;
export const I64_SUB = 0x7d;
export const WRAP = 0xa7;
export const WIDEN_S = 0xac;
export const WIDEN_U = 0xad;

/** In an instruction's alignment: a memory index follows. */
export const HAS_MEMORY_INDEX = 0x40;
export const KERNEL_MEMORY = 1;

export const leb = (value: number): Code => [...new Writer().u32(value).result()];
export const constant = (value: number, opcode = I32_CONST): Code => [opcode, ...new Writer().s32(value).result()];
export const simd = (opcode: number): Code => [SIMD_PREFIX, ...leb(opcode)];
export const call = (accessor: Accessor): Code => [CALL, Hole.Accessor, ACCESSOR_NAMES.indexOf(accessor)];

/** A load from the table of windows, up to its offset. */
export const LOAD_FROM_KERNEL: Code = [I32_LOAD, 2 | HAS_MEMORY_INDEX, KERNEL_MEMORY];

export const getSpare = (spare: Spare): Code => [LOCAL_GET, Hole.Spare, spare];
export const setSpare = (spare: Spare): Code => [LOCAL_SET, Hole.Spare, spare];
/** A word of the table of windows. `whose` is `Hole.SlotWord` or `Hole.LoopWord`. */
export const windowWord = (whose: Hole, array: number): Code => [
  ...getSpare(Spare.Windows),
  ...LOAD_FROM_KERNEL,
  whose,
  array,
];

/** Unsigned. V8 would load a `limit` twice if it could fold the load into a plain comparison. */
export function isBelow(value: Code, limit: Code): Code {
  return [...limit, WIDEN_U, ...value, WIDEN_U, I64_SUB, ...constant(0, I64_CONST), I64_GT_S];
}

/** The kind of slot for an access of `size` bytes. */
export const kindOf = (size: number, writes = false): number => 2 * Math.log2(size) + Number(writes);
