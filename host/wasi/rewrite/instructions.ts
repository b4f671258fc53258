// The instructions that the rewriter writes, and the holes in its templates. Code is a list of bytes, with negative
// numbers for the parts that vary.

import { Writer } from './bytes.js';
import { type Accessor, ACCESSOR_NAMES } from './contract.js';
import { SIMD_PREFIX } from './opcodes.js';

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
  /** Leaves the address of the table of windows. */
  Windows = -12,
  /** The index of the function that copies. */
  Copier = -13,
  /** Adds the static offset, if there is one. */
  AddOffset = -14,
  /** In a loop with several versions, notes the `Seen` that follows. */
  Note = -15,
}

/** What a loop has met so far, which only ever rises. That chooses the version of it that runs. */
export enum Seen {
  OwnOnly,
  Segments,
  Both,
}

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
export const I64_LOAD32_U = 0x35;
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
export const I64_LT_U = 0x54;
export const I64_LE_U = 0x58;
export const I32_ADD = 0x6a;
export const I32_SUB = 0x6b;
export const I32_AND = 0x71;
export const I32_OR = 0x72;
export const I32_SHL = 0x74;
export const I64_ADD = 0x7c;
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
