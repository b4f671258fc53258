// What each memory instruction does, in terms of the accessors, and the tables of the templates that follow from that.

import { ATOMIC_SIZE_BITS, AtomicOperation } from '../../../assembly/shared/protocol.js';
import { type Code, constant, simd } from '../../binary/code.js';
import { ADDRESS, formsOf, type Replacement, type Shape } from './forms.js';
import { IMMEDIATES } from '../../binary/immediates.js';
import {
  ATOMIC_PREFIX,
  BULK_PREFIX,
  CALL,
  DROP,
  ELSE,
  END,
  F32,
  F32_LOAD,
  F32_REINTERPRET_I32,
  F32_STORE,
  F64,
  F64_LOAD,
  F64_REINTERPRET_I64,
  F64_STORE,
  GLOBAL_GET,
  GLOBAL_SET,
  I32,
  I32_ADD,
  I32_CONST,
  I32_EXTEND16_S,
  I32_EXTEND8_S,
  I32_GE_S,
  I32_LOAD,
  I32_LOAD16_S,
  I32_LOAD16_U,
  I32_LOAD8_S,
  I32_LOAD8_U,
  I32_LT_U,
  I32_OR,
  I32_REINTERPRET_F32,
  I32_STORE,
  I32_STORE16,
  I32_STORE8,
  I32_SUB,
  I32_WRAP_I64,
  I64,
  I64_ADD,
  I64_CONST,
  I64_EXTEND_I32_S,
  I64_EXTEND_I32_U,
  I64_LE_U,
  I64_LOAD,
  I64_LOAD16_S,
  I64_LOAD16_U,
  I64_LOAD32_S,
  I64_LOAD32_U,
  I64_LOAD8_S,
  I64_LOAD8_U,
  I64_REINTERPRET_F64,
  I64_STORE,
  I64_STORE16,
  I64_STORE32,
  I64_STORE8,
  IF,
  MEMORY_COPY,
  MEMORY_FILL,
  MEMORY_GROW,
  MEMORY_INIT,
  MEMORY_SIZE,
  prefixed,
  SELECT,
  SIMD_PREFIX,
  V128,
  VOID,
  WAIT_32,
  WAIT_64,
} from '../../binary/opcodes.js';
import { call, getSpare, Hole, KERNEL_MEMORY, setSpare, Spare } from './holes.js';

const PLACE: Code = [...ADDRESS, I32_CONST, Hole.Immediate];

const byOpcode = <T>(): (T | undefined)[] => Array.from({ length: IMMEDIATES.length }, () => undefined);

export const TEMPLATES = byOpcode<Int16Array>();
/** For the instructions that can reach a segment directly, by `Form` and then by `Role`. */
export const DIRECT_TEMPLATES = byOpcode<Int16Array[][]>();
export const SHAPES = byOpcode<Shape>();

function replace(opcode: number, replacement: Replacement): void {
  const { throughAccessor, direct, shape } = formsOf(replacement);
  [TEMPLATES[opcode], DIRECT_TEMPLATES[opcode], SHAPES[opcode]] = [throughAccessor, direct, shape];
}

type Bits = 8 | 16 | 32 | 64 | 128;

function load(opcode: number, result: number, bits: Bits, ...conversion: Code): void {
  replace(opcode, {
    operands: [],
    result,
    size: bits / 8,
    otherwise: () => [...PLACE, ...call(`load${bits}`), ...conversion],
  });
}

function store(opcode: number, type: number, bits: Bits, ...conversion: Code): void {
  const otherwise = (value: Code): Code => [...PLACE, ...value, ...conversion, ...call(`store${bits}`)];
  replace(opcode, { operands: [type], result: VOID, size: bits / 8, writes: true, otherwise });
}

function defineScalars(): void {
  load(I32_LOAD, I32, 32);
  load(I64_LOAD, I64, 64);
  load(F32_LOAD, F32, 32, F32_REINTERPRET_I32);
  load(F64_LOAD, F64, 64, F64_REINTERPRET_I64);
  load(I32_LOAD8_S, I32, 8, I32_EXTEND8_S);
  load(I32_LOAD8_U, I32, 8);
  load(I32_LOAD16_S, I32, 16, I32_EXTEND16_S);
  load(I32_LOAD16_U, I32, 16);
  load(I64_LOAD8_S, I64, 8, I32_EXTEND8_S, I64_EXTEND_I32_S);
  load(I64_LOAD8_U, I64, 8, I64_EXTEND_I32_U);
  load(I64_LOAD16_S, I64, 16, I32_EXTEND16_S, I64_EXTEND_I32_S);
  load(I64_LOAD16_U, I64, 16, I64_EXTEND_I32_U);
  load(I64_LOAD32_S, I64, 32, I64_EXTEND_I32_S);
  load(I64_LOAD32_U, I64, 32, I64_EXTEND_I32_U);
  store(I32_STORE, I32, 32);
  store(I64_STORE, I64, 64);
  store(F32_STORE, F32, 32, I32_REINTERPRET_F32);
  store(F64_STORE, F64, 64, I64_REINTERPRET_F64);
  store(I32_STORE8, I32, 8);
  store(I32_STORE16, I32, 16);
  store(I64_STORE8, I64, 8, I32_WRAP_I64);
  store(I64_STORE16, I64, 16, I32_WRAP_I64);
  store(I64_STORE32, I64, 32, I32_WRAP_I64);
}

function defineVectors(): void {
  const vector = (opcode: number): number => prefixed(SIMD_PREFIX, opcode);
  const lanes = [
    { bits: 8, splat: 0x0f, extract: 0x16, insert: 0x17 },
    { bits: 16, splat: 0x10, extract: 0x19, insert: 0x1a },
    { bits: 32, splat: 0x11, extract: 0x1b, insert: 0x1c },
    { bits: 64, splat: 0x12, extract: 0x1d, insert: 0x1e },
  ] as const;
  load(vector(0x00), V128, 128);
  store(vector(0x0b), V128, 128);
  // The loads that widen their lanes, each by its `extend_low`.
  for (const [i, extend] of [0x87, 0x89, 0xa7, 0xa9, 0xc7, 0xc9].entries())
    load(vector(0x01 + i), V128, 64, ...simd(lanes[3].splat), ...simd(extend));
  for (const [i, { bits, splat, extract, insert }] of lanes.entries()) {
    const intoLane = (into: Code, lane: number): Code => [
      ...into,
      ...PLACE,
      ...call(`load${bits}`),
      ...simd(insert),
      lane,
    ];
    const zeros = [...constant(0), ...simd(lanes[0].splat)];
    const shape = { result: V128, size: bits / 8 };
    load(vector(0x07 + i), V128, bits, ...simd(splat));
    replace(vector(0x54 + i), { ...shape, operands: [V128], otherwise: (into) => intoLane(into, Hole.Lane) });
    store(vector(0x58 + i), V128, bits, ...simd(extract), Hole.Lane);
    if (bits >= 32) replace(vector(0x5a + i), { ...shape, operands: [], otherwise: () => intoLane(zeros, 0) });
  }
}

function defineAtomics(): void {
  function atomic(opcode: number, operation: AtomicOperation, log2Size: number, operands: Code, result: number): void {
    replace(prefixed(ATOMIC_PREFIX, opcode), {
      operands,
      result,
      size: operation < AtomicOperation.Wait ? 2 ** log2Size : undefined,
      writes: operation !== AtomicOperation.Load,
      otherwise: (...values) => [
        ...PLACE,
        ...constant((operation << ATOMIC_SIZE_BITS) | log2Size),
        ...[0, 1].flatMap((i) => (values[i] ?? constant(0)).concat(operands[i] === I64 ? [] : I64_EXTEND_I32_U)),
        ...call('atomically'),
        ...(result === I64 ? [] : [result === I32 ? I32_WRAP_I64 : DROP]),
      ],
    });
  }
  atomic(0x00, AtomicOperation.Notify, 2, [I32], I32);
  atomic(WAIT_32, AtomicOperation.Wait, 2, [I32, I64], I32);
  atomic(WAIT_64, AtomicOperation.Wait, 3, [I64, I64], I32);
  // A wait can last for ever, and no freed page should have to wait with it.
  for (const opcode of [WAIT_32, WAIT_64].map((wait) => prefixed(ATOMIC_PREFIX, wait)))
    TEMPLATES[opcode] = Int16Array.from([...constant(1), ...call('rest'), ...(TEMPLATES[opcode] as Int16Array)]);

  // From 0x10, each operation has seven opcodes, for these types and sizes.
  const types = [I32, I64, I32, I32, I64, I64, I64];
  const log2Sizes = [2, 3, 0, 1, 0, 1, 2];
  for (let operation = AtomicOperation.Load; operation <= AtomicOperation.CompareExchange; operation++) {
    const count = operation === AtomicOperation.Load ? 0 : operation === AtomicOperation.CompareExchange ? 2 : 1;
    for (const [i, type] of types.entries()) {
      const result = operation === AtomicOperation.Store ? VOID : type;
      atomic(0x10 + operation * types.length + i, operation, log2Sizes[i], Array(count).fill(type), result);
    }
  }
}

function defineBulk(): void {
  const notNegative = [...constant(0), I32_GE_S];
  const bulk = { operands: [I32, I32], result: VOID, isPrivate: () => notNegative };
  replace(prefixed(BULK_PREFIX, MEMORY_FILL), {
    ...bulk,
    size: 1,
    writes: true,
    length: (_, length) => length,
    onKernel: [BULK_PREFIX, MEMORY_FILL, KERNEL_MEMORY],
    otherwise: (value, length) => [...ADDRESS, ...value, ...length, ...call('fill')],
  });
  replace(prefixed(BULK_PREFIX, MEMORY_COPY), {
    ...bulk,
    isPrivate: (from) => [...from, I32_OR, ...notNegative],
    otherwise: (from, length) => [
      Hole.NewSlot,
      0,
      ...ADDRESS,
      ...from,
      ...length,
      I32_CONST,
      Hole.Slot,
      CALL,
      Hole.Copier,
    ],
  });
  replace(prefixed(BULK_PREFIX, MEMORY_INIT), {
    ...bulk,
    otherwise: (from, length) => [
      // Copying nothing from the end of the range traps if the data segment has been dropped.
      ...[...constant(0), ...from, ...length, I32_ADD, ...constant(0), Hole.Original],
      ...[...ADDRESS, ...from, ...length, I32_CONST, Hole.Immediate, ...call('init')],
    ],
  });
}

/** The program is not shown the pages that the host has added, and gets them first when it grows its memory. */
function defineSizes(): void {
  const hidden = [GLOBAL_GET, Hole.Hidden];
  const size = [MEMORY_SIZE, 0, ...hidden, I32_SUB];
  const [wanted, old] = [ADDRESS, getSpare(Spare.Distance)];
  const excess = (of: Code, over: Code): Code => [
    ...of,
    ...over,
    I32_SUB,
    ...constant(0),
    ...over,
    ...of,
    I32_LT_U,
    SELECT,
  ];
  const failure = [ELSE, ...constant(-1), END];
  TEMPLATES[MEMORY_SIZE] = Int16Array.from(size);
  TEMPLATES[MEMORY_GROW] = Int16Array.from([
    ...[...setSpare(Spare.Address), ...wanted, I64_EXTEND_I32_U, ...size, I64_EXTEND_I32_U, I64_ADD],
    ...[I64_CONST, Hole.MostPages, I64_LE_U, IF, I32],
    ...[...excess(wanted, hidden), Hole.Original, ...setSpare(Spare.Distance)],
    ...[...old, ...constant(0), I32_GE_S, IF, I32],
    ...[...old, ...hidden, I32_SUB, ...excess(hidden, wanted), GLOBAL_SET, Hole.Hidden],
    ...[...failure, ...failure],
  ]);
}

/** Fills the tables, which takes long enough to be left until they are needed. */
export function defineTemplates(): void {
  if (TEMPLATES[I32_LOAD]) return;
  defineScalars();
  defineVectors();
  defineAtomics();
  defineBulk();
  defineSizes();
}
