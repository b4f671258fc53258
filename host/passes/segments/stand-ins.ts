// On the direct path the rewriter adds a stand-in for each accessor that loads or stores. It tries its caller's window
// first, and has the accessor's type: the count of the caller's slot comes in the low bits of the offset.
// A window's test in every place makes code three times as long, and an engine then inlines fewer of its functions.

import { SLOTS_OF_A_KIND, WINDOW_LENGTHS, WINDOW_OFFSETS, WINDOW_STARTS } from '../../../assembly/shared/protocol.js';
import { type Code, constant, leb, simd } from '../../binary/code.js';
import {
  ELSE,
  END,
  HAS_MEMORY_INDEX,
  I32,
  I32_ADD,
  I32_AND,
  I32_LOAD,
  I32_LOAD16_U,
  I32_LOAD8_U,
  I32_SHL,
  I32_SHR_U,
  I32_STORE,
  I32_STORE16,
  I32_STORE8,
  I64_LOAD,
  I64_STORE,
  LOCAL_GET,
  LOCAL_SET,
  LOCAL_TEE,
  V128_LOAD,
  V128_STORE,
  VOID,
} from '../../binary/opcodes.js';
import { type Accessor, ACCESSORS } from './contract.js';
import { call, Hole, isBelow, KERNEL_MEMORY, kindOf, LOAD_FROM_KERNEL } from './holes.js';

export const COUNT_BITS = Math.log2(SLOTS_OF_A_KIND);

/** The instruction of each, in the order of `ACCESSOR_NAMES`. */
const INSTRUCTIONS = {
  load8: [I32_LOAD8_U],
  load16: [I32_LOAD16_U],
  load32: [I32_LOAD],
  load64: [I64_LOAD],
  load128: simd(V128_LOAD),
  store8: [I32_STORE8],
  store16: [I32_STORE16],
  store32: [I32_STORE],
  store64: [I64_STORE],
  store128: simd(V128_STORE),
} satisfies Partial<Record<Accessor, Code>>;

export const STAND_INS = Object.keys(INSTRUCTIONS) as (keyof typeof INSTRUCTIONS)[];

/** Its locals and its code. `table` fetches the address of the table of windows. */
export function standInFor(accessor: keyof typeof INSTRUCTIONS, table: Code): Int16Array {
  const [parameters, [result = VOID]] = ACCESSORS[accessor] as readonly [Code, Code];
  const writes = result === VOID;
  const [BASE, PACKED, VALUE] = [0, 1, 2].map((local) => [LOCAL_GET, local]);
  const [words, distance] = [parameters.length, parameters.length + 1];
  const first = SLOTS_OF_A_KIND * kindOf(Number(accessor.replace(/\D+/, '')) / 8, writes);
  const offset = [...PACKED, ...constant(COUNT_BITS), I32_SHR_U];
  const count = [...PACKED, ...constant(SLOTS_OF_A_KIND - 1), I32_AND];
  const address = [...BASE, ...offset, I32_ADD];
  const word = (array: number): Code => [LOCAL_GET, words, ...LOAD_FROM_KERNEL, ...leb(array + 4 * first)];
  const value = writes ? VALUE : [];
  return Int16Array.from([
    ...[1, 2, I32, ...table, ...count, ...constant(2), I32_SHL, I32_ADD, LOCAL_SET, words],
    ...isBelow([...address, ...word(WINDOW_STARTS), I32_ADD, LOCAL_TEE, distance], word(WINDOW_LENGTHS)),
    ...[Hole.LikelyIf, result],
    ...[LOCAL_GET, distance, ...word(WINDOW_OFFSETS), I32_ADD, ...value],
    ...[...INSTRUCTIONS[accessor], HAS_MEMORY_INDEX, KERNEL_MEMORY, 0, ELSE],
    ...[...BASE, ...offset, ...value, ...call(accessor)],
    ...[...address, ...count, ...constant(first), I32_ADD, ...call('refill'), END, END],
  ]);
}
