// The types and opcodes that passes speak of, under their names in the specification.

export const I32 = 0x7f;
export const I64 = 0x7e;
export const F32 = 0x7d;
export const F64 = 0x7c;
export const V128 = 0x7b;
/** The type of a block that leaves nothing. */
export const VOID = 0x40;

export const GC_PREFIX = 0xfb;
export const BULK_PREFIX = 0xfc;
export const SIMD_PREFIX = 0xfd;
export const ATOMIC_PREFIX = 0xfe;

/** No prefix has more opcodes than this. */
export const PREFIX_SPAN = 0x200;

/** One number for a prefix and the opcode after it. A plain opcode is its own number. */
export function prefixed(prefix: number, opcode: number): number {
  return (prefix - GC_PREFIX) * PREFIX_SPAN + opcode;
}

export const UNREACHABLE = 0x00;
export const NOP = 0x01;
export const BLOCK = 0x02;
export const LOOP = 0x03;
export const IF = 0x04;
export const ELSE = 0x05;
export const TRY = 0x06;
export const RETHROW = 0x09;
export const END = 0x0b;
export const BR = 0x0c;
export const BR_IF = 0x0d;
export const BR_TABLE = 0x0e;
export const RETURN = 0x0f;
export const CALL = 0x10;
export const CALL_INDIRECT = 0x11;
export const RETURN_CALL = 0x12;
export const RETURN_CALL_INDIRECT = 0x13;
export const CALL_REF = 0x14;
export const RETURN_CALL_REF = 0x15;
export const DELEGATE = 0x18;
export const DROP = 0x1a;
export const SELECT = 0x1b;
export const TYPED_SELECT = 0x1c;
export const TRY_TABLE = 0x1f;

export const LOCAL_GET = 0x20;
export const LOCAL_SET = 0x21;
export const LOCAL_TEE = 0x22;
export const GLOBAL_GET = 0x23;
export const GLOBAL_SET = 0x24;
export const TABLE_SET = 0x26;

export const I32_LOAD = 0x28;
export const I64_LOAD = 0x29;
export const F32_LOAD = 0x2a;
export const F64_LOAD = 0x2b;
export const I32_LOAD8_S = 0x2c;
export const I32_LOAD8_U = 0x2d;
export const I32_LOAD16_S = 0x2e;
export const I32_LOAD16_U = 0x2f;
export const I64_LOAD8_S = 0x30;
export const I64_LOAD8_U = 0x31;
export const I64_LOAD16_S = 0x32;
export const I64_LOAD16_U = 0x33;
export const I64_LOAD32_S = 0x34;
export const I64_LOAD32_U = 0x35;
export const I32_STORE = 0x36;
export const I64_STORE = 0x37;
export const F32_STORE = 0x38;
export const F64_STORE = 0x39;
export const I32_STORE8 = 0x3a;
export const I32_STORE16 = 0x3b;
export const I64_STORE8 = 0x3c;
export const I64_STORE16 = 0x3d;
export const I64_STORE32 = 0x3e;
export const MEMORY_SIZE = 0x3f;
export const MEMORY_GROW = 0x40;

export const I32_CONST = 0x41;
export const I64_CONST = 0x42;
export const I32_EQZ = 0x45;
export const I32_EQ = 0x46;
export const I32_NE = 0x47;
export const I32_LT_S = 0x48;
export const I32_LT_U = 0x49;
export const I32_GT_U = 0x4b;
export const I32_LE_U = 0x4d;
export const I32_GE_S = 0x4e;
export const I32_GE_U = 0x4f;
export const I64_GT_S = 0x55;
export const I64_LE_U = 0x58;
export const I32_ADD = 0x6a;
export const I32_SUB = 0x6b;
export const I32_MUL = 0x6c;
export const I32_DIV_U = 0x6e;
export const I32_AND = 0x71;
export const I32_OR = 0x72;
export const I32_XOR = 0x73;
export const I32_SHL = 0x74;
export const I32_SHR_U = 0x76;
export const I64_ADD = 0x7c;
export const I64_SUB = 0x7d;
export const I64_OR = 0x84;
export const I64_SHL = 0x86;
export const I64_SHR_U = 0x88;

export const I32_WRAP_I64 = 0xa7;
export const I64_EXTEND_I32_S = 0xac;
export const I64_EXTEND_I32_U = 0xad;
export const I32_REINTERPRET_F32 = 0xbc;
export const I64_REINTERPRET_F64 = 0xbd;
export const F32_REINTERPRET_I32 = 0xbe;
export const F64_REINTERPRET_I64 = 0xbf;
export const I32_EXTEND8_S = 0xc0;
export const I32_EXTEND16_S = 0xc1;
export const I64_EXTEND32_S = 0xc4;

export const REF_FUNC = 0xd2;
export const BR_ON_NULL = 0xd5;
export const BR_ON_NON_NULL = 0xd6;

// After BULK_PREFIX.
export const MEMORY_INIT = 8;
export const MEMORY_COPY = 10;
export const MEMORY_FILL = 11;
export const TABLE_INIT = 12;
export const TABLE_COPY = 14;
export const TABLE_GROW = 15;
export const TABLE_FILL = 17;

// After ATOMIC_PREFIX.
export const WAIT_32 = 1;
export const WAIT_64 = 2;

// After SIMD_PREFIX.
export const V128_LOAD = 0x00;
export const V128_STORE = 0x0b;
export const I32X4_EXTRACT_LANE = 0x1b;
export const I32X4_REPLACE_LANE = 0x1c;

/** In an instruction's alignment: a memory index follows. */
export const HAS_MEMORY_INDEX = 0x40;
