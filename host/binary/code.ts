// Instructions as lists of bytes, for the code that passes add.

import { Writer } from './bytes.js';
import { I32_CONST, SIMD_PREFIX } from './opcodes.js';

export type Code = readonly number[];

export const leb = (value: number): Code => [...new Writer().u32(value).result()];
export const constant = (value: number, opcode = I32_CONST): Code => [opcode, ...new Writer().s32(value).result()];
export const simd = (opcode: number): Code => [SIMD_PREFIX, ...leb(opcode)];
