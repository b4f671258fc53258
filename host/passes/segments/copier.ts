// The function that the rewriter adds for a `memory.copy` with an address in an attachment. Its parameters are the
// instruction's, and the count of the slots that it may use. Whatever it cannot do at once goes to the host.

import { SLOTS_OF_A_KIND, WINDOW_LENGTHS, WINDOW_OFFSETS, WINDOW_STARTS } from '../../../assembly/shared/protocol.js';
import { type Code, constant, leb, simd } from '../../binary/code.js';
import {
  BR,
  BULK_PREFIX,
  ELSE,
  END,
  I32,
  I32_ADD,
  I32_AND,
  I32_GE_U,
  I32_LE_U,
  I32_LOAD,
  I32_LOAD8_U,
  I32_LT_S,
  I32_LT_U,
  I32_SHL,
  I32_STORE,
  I32_STORE8,
  I32_SUB,
  I64_LOAD,
  I64_STORE,
  IF,
  LOCAL_GET,
  LOCAL_SET,
  LOOP,
  MEMORY_COPY,
  MEMORY_SIZE,
  RETURN,
  V128_LOAD,
  V128_STORE,
  VOID,
} from '../../binary/opcodes.js';
import { call, KERNEL_MEMORY, LOAD_FROM_KERNEL } from './holes.js';

/** Up to here, a call for each 16 bytes is faster than going through JavaScript. */
const SHORT_COPY = 128;

const [TO, FROM, LENGTH, COUNT, SLOTS, INTO, OUT_OF, ROOM] = [0, 1, 2, 3, 4, 5, 6, 7];
const get = (local: number): Code => [LOCAL_GET, local];
const when = (condition: Code, ...then: Code[]): Code => [...condition, IF, VOID, ...then.flat(), END];
const both = (...conditions: Code[]): Code =>
  conditions.flatMap((condition, i) => (i ? [...condition, I32_AND] : condition));

/** Whether the range at `start` lies below `end`. */
function fitsBelow(start: Code, end: Code): Code {
  return both([...start, ...end, I32_LT_U], [...get(LENGTH), ...end, ...start, I32_SUB, I32_LE_U]);
}

const isOwn = (address: number): Code => fitsBelow(get(address), [MEMORY_SIZE, 0, ...constant(16), I32_SHL]);
const isAttached = (address: number): Code => [...get(address), ...constant(0), I32_LT_S];
const throughHost: Code = [...get(TO), ...get(FROM), ...get(LENGTH), ...call('copy')];

function throughWindows(table: Code): Code {
  const word = (array: number, writes: number): Code => [
    ...get(SLOTS),
    ...LOAD_FROM_KERNEL,
    ...leb(array + 4 * writes * SLOTS_OF_A_KIND),
  ];
  /** Replaces `local` by the address's offset in the kernel's memory, or by 0. */
  const locate = (address: number, local: number, writes: number): Code => [
    ...[...get(address), ...word(WINDOW_STARTS, writes), I32_ADD, LOCAL_SET, local],
    // The length is read once, since another thread may take it away.
    ...[...word(WINDOW_LENGTHS, writes), LOCAL_SET, ROOM],
    ...[...fitsBelow(get(local), get(ROOM)), IF, I32, ...get(local), ...word(WINDOW_OFFSETS, writes), I32_ADD],
    ...[ELSE, ...constant(0), END, LOCAL_SET, local],
  ];
  const copy = (to: number, from: number): Code => [
    ...[...get(to), ...get(from), ...get(LENGTH)],
    ...[BULK_PREFIX, MEMORY_COPY, to === INTO ? KERNEL_MEMORY : 0, from === OUT_OF ? KERNEL_MEMORY : 0, RETURN],
  ];
  const refill = (address: number, writes: number): Code =>
    when(isAttached(address), get(address), get(COUNT), constant(writes * SLOTS_OF_A_KIND), [I32_ADD], call('refill'));
  return [
    ...[...table, ...get(COUNT), ...constant(2), I32_SHL, I32_ADD, LOCAL_SET, SLOTS],
    ...when(isAttached(TO), locate(TO, INTO, 1), when(get(INTO), when(isOwn(FROM), copy(INTO, FROM)))),
    ...when(
      isAttached(FROM),
      locate(FROM, OUT_OF, 0),
      when(get(OUT_OF), when(isOwn(TO), copy(TO, OUT_OF)), when(get(INTO), copy(INTO, OUT_OF))),
    ),
    ...[...throughHost, ...refill(TO, 1), ...refill(FROM, 0)],
  ];
}

/** From the widest down: the bytes, the accessors' bits, and the instructions that load and store so much. */
const STEPS = [
  [16, 128, simd(V128_LOAD), simd(V128_STORE)],
  [8, 64, [I64_LOAD], [I64_STORE]],
  [4, 32, [I32_LOAD], [I32_STORE]],
  [1, 8, [I32_LOAD8_U], [I32_STORE8]],
] as const;

function throughAccessors(): Code {
  const add = (local: number, amount: number): Code => [...get(local), ...constant(amount), I32_ADD, LOCAL_SET, local];
  const inSteps = (move: (step: (typeof STEPS)[number]) => Code): Code =>
    STEPS.flatMap((step) => {
      const [size] = step;
      const enough = [...get(LENGTH), ...constant(size), I32_GE_U];
      return [
        LOOP,
        VOID,
        ...when(enough, move(step), add(TO, size), add(FROM, size), add(LENGTH, -size), [BR, 1]),
        END,
      ];
    });
  const probe = (address: number, writes: number): Code => [
    ...get(address),
    ...get(LENGTH),
    ...constant(writes),
    ...call('probe'),
  ];
  const inward = inSteps(([, bits, load]) => [
    ...get(TO),
    ...constant(0),
    ...get(FROM),
    ...load,
    0,
    0,
    ...call(`store${bits}`),
  ]);
  const outward = inSteps(([, bits, , store]) => [
    ...get(TO),
    ...get(FROM),
    ...constant(0),
    ...call(`load${bits}`),
    ...store,
    0,
    0,
  ]);
  return [
    ...when(
      [...get(LENGTH), ...constant(SHORT_COPY), I32_LE_U],
      when(isOwn(FROM), probe(TO, 1), inward, [RETURN]),
      when(isOwn(TO), probe(FROM, 0), outward, [RETURN]),
    ),
    ...throughHost,
  ];
}

/** Its locals and its code. Its type is that of the accessor `init`. On the direct path, `table` fetches the windows' address. */
export function copierFor(table: Code | undefined): Int16Array {
  return Int16Array.from([1, 4, I32, ...(table ? throughWindows(table) : throughAccessors()), END]);
}
