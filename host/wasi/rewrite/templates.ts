// What each memory instruction is replaced with:
//
//   (the operands move to spare locals)
//   if (address + offset < 2 GiB) the original instruction
//   else the same effect, through an accessor
//
// A template is a list of bytes, with negative numbers for the parts that vary.

import { ATOMIC_SIZE_BITS, AtomicOperation } from '../../../assembly/shared/protocol.js';
import { Writer } from './bytes.js';
import { type Accessor, ACCESSOR_NAMES, MAX_PRIVATE_PAGES } from './contract.js';
import {
  ATOMIC_PREFIX,
  BULK_PREFIX,
  END,
  F32,
  F64,
  I32,
  I64,
  IMMEDIATES,
  prefixed,
  SIMD_PREFIX,
  V128,
  VOID,
} from './opcodes.js';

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
}

/** The types of the spare locals. The first holds the address. */
export const SPARE_TYPES = [I32, I32, I32, I64, I64, F32, F64, V128];

export const IF = 0x04;
const ELSE = 0x05;
const CALL = 0x10;
const LOCAL_GET = 0x20;
const LOCAL_SET = 0x21;
const LOCAL_TEE = 0x22;
const MEMORY_SIZE = [0x3f, 0];
const MEMORY_GROW = 0x40;
export const I32_CONST = 0x41;
const I64_CONST = 0x42;
export const I32_LT_U = 0x49;
export const I32_GE_S = 0x4e;
const I64_LE_U = 0x58;
const I32_ADD = 0x6a;
const I32_OR = 0x72;
const I64_ADD = 0x7c;
const WRAP = 0xa7;
const WIDEN_S = 0xac;
const WIDEN_U = 0xad;
const BITS_OF_F32 = 0xbc;
const BITS_OF_F64 = 0xbd;
const F32_OF_BITS = 0xbe;
const F64_OF_BITS = 0xbf;
const EXTEND8_S = 0xc0;
const EXTEND16_S = 0xc1;
const DROP = 0x1a;

type Code = readonly number[];

const constant = (value: number, opcode = I32_CONST): Code => [opcode, ...new Writer().s32(value).result()];
const simd = (opcode: number): Code => [SIMD_PREFIX, ...new Writer().u32(opcode).result()];
const call = (accessor: Accessor): Code => [CALL, Hole.Accessor, ACCESSOR_NAMES.indexOf(accessor)];

const ADDRESS: Code = [LOCAL_GET, Hole.Spare, 0];
const PLACE: Code = [...ADDRESS, I32_CONST, Hole.Immediate];

/** By opcode. */
export const TEMPLATES = Array.from<never, Int16Array | undefined>({ length: IMMEDIATES.length }, () => undefined);

/** `operands` are those after the address. `otherwise` and `test` are given the code that fetches each. */
function replace(
  opcode: number,
  operands: Code,
  result: number,
  otherwise: (...operands: Code[]) => Code,
  test: (...operands: Code[]) => Code = () => [Hole.IsPrivate],
): void {
  const spares: number[] = [];
  for (const type of operands) spares.push(SPARE_TYPES.findIndex((t, i) => t === type && i && !spares.includes(i)));
  const fetches = spares.map((spare) => [LOCAL_GET, Hole.Spare, spare]);
  TEMPLATES[opcode] = Int16Array.from(
    [
      spares.toReversed().flatMap((spare) => [LOCAL_SET, Hole.Spare, spare]),
      [LOCAL_TEE, Hole.Spare, 0, ...test(...fetches)],
      [Hole.LikelyIf, result, ...ADDRESS, ...fetches.flat(), Hole.Original],
      [ELSE, ...otherwise(...fetches), END],
    ].flat(),
  );
}

function load(opcode: number, type: number, accessor: Accessor, ...conversion: Code): void {
  replace(opcode, [], type, () => [...PLACE, ...call(accessor), ...conversion]);
}

function store(opcode: number, type: number, accessor: Accessor, ...conversion: Code): void {
  replace(opcode, [type], VOID, (value) => [...PLACE, ...value, ...conversion, ...call(accessor)]);
}

function defineScalars(): void {
  load(0x28, I32, 'load32');
  load(0x29, I64, 'load64');
  load(0x2a, F32, 'load32', F32_OF_BITS);
  load(0x2b, F64, 'load64', F64_OF_BITS);
  load(0x2c, I32, 'load8', EXTEND8_S);
  load(0x2d, I32, 'load8');
  load(0x2e, I32, 'load16', EXTEND16_S);
  load(0x2f, I32, 'load16');
  load(0x30, I64, 'load8', EXTEND8_S, WIDEN_S);
  load(0x31, I64, 'load8', WIDEN_U);
  load(0x32, I64, 'load16', EXTEND16_S, WIDEN_S);
  load(0x33, I64, 'load16', WIDEN_U);
  load(0x34, I64, 'load32', WIDEN_S);
  load(0x35, I64, 'load32', WIDEN_U);
  store(0x36, I32, 'store32');
  store(0x37, I64, 'store64');
  store(0x38, F32, 'store32', BITS_OF_F32);
  store(0x39, F64, 'store64', BITS_OF_F64);
  store(0x3a, I32, 'store8');
  store(0x3b, I32, 'store16');
  store(0x3c, I64, 'store8', WRAP);
  store(0x3d, I64, 'store16', WRAP);
  store(0x3e, I64, 'store32', WRAP);
}

function defineVectors(): void {
  const vector = (opcode: number): number => prefixed(SIMD_PREFIX, opcode);
  const lanes = [
    { bits: 8, splat: 0x0f, extract: 0x16, insert: 0x17 },
    { bits: 16, splat: 0x10, extract: 0x19, insert: 0x1a },
    { bits: 32, splat: 0x11, extract: 0x1b, insert: 0x1c },
    { bits: 64, splat: 0x12, extract: 0x1d, insert: 0x1e },
  ] as const;
  load(vector(0x00), V128, 'load128');
  store(vector(0x0b), V128, 'store128');
  // The loads that widen their lanes, each by its `extend_low`.
  for (const [i, extend] of [0x87, 0x89, 0xa7, 0xa9, 0xc7, 0xc9].entries())
    load(vector(0x01 + i), V128, 'load64', ...simd(lanes[3].splat), ...simd(extend));
  for (const [i, { bits, splat, extract, insert }] of lanes.entries()) {
    const intoLane = (into: Code, lane: number): Code => [
      ...into,
      ...PLACE,
      ...call(`load${bits}`),
      ...simd(insert),
      lane,
    ];
    load(vector(0x07 + i), V128, `load${bits}`, ...simd(splat));
    replace(vector(0x54 + i), [V128], V128, (into) => intoLane(into, Hole.Lane));
    store(vector(0x58 + i), V128, `store${bits}`, ...simd(extract), Hole.Lane);
    if (bits >= 32) replace(vector(0x5a + i), [], V128, () => intoLane([...constant(0), ...simd(lanes[0].splat)], 0));
  }
}

function defineAtomics(): void {
  function atomic(opcode: number, operation: AtomicOperation, log2Size: number, operands: Code, result: number): void {
    replace(prefixed(ATOMIC_PREFIX, opcode), operands, result, (...values) => [
      ...PLACE,
      ...constant((operation << ATOMIC_SIZE_BITS) | log2Size),
      ...[0, 1].flatMap((i) => (values[i] ?? constant(0)).concat(operands[i] === I64 ? [] : WIDEN_U)),
      ...call('atomically'),
      ...(result === I64 ? [] : [result === I32 ? WRAP : DROP]),
    ]);
  }
  atomic(0x00, AtomicOperation.Notify, 2, [I32], I32);
  atomic(0x01, AtomicOperation.Wait, 2, [I32, I64], I32);
  atomic(0x02, AtomicOperation.Wait, 3, [I64, I64], I32);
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

export const MEMORY_INIT = prefixed(BULK_PREFIX, 8);

function defineBulk(): void {
  const notNegative = [...constant(0), I32_GE_S];
  const through = (accessor: Accessor) => (second: Code, length: Code) => [
    ...ADDRESS,
    ...second,
    ...length,
    ...call(accessor),
  ];
  replace(prefixed(BULK_PREFIX, 11), [I32, I32], VOID, through('fill'), () => notNegative);
  replace(prefixed(BULK_PREFIX, 10), [I32, I32], VOID, through('copy'), (from) => [...from, I32_OR, ...notNegative]);
  replace(
    MEMORY_INIT,
    [I32, I32],
    VOID,
    (from, length) => [
      // Copying nothing from the end of the range traps if the data segment has been dropped.
      ...[...constant(0), ...from, ...length, I32_ADD, ...constant(0), Hole.Original],
      ...[...ADDRESS, ...from, ...length, I32_CONST, Hole.Immediate, ...call('init')],
    ],
    () => notNegative,
  );
  const fits = [WIDEN_U, ...MEMORY_SIZE, WIDEN_U, I64_ADD, ...constant(MAX_PRIVATE_PAGES, I64_CONST), I64_LE_U];
  replace(
    MEMORY_GROW,
    [],
    I32,
    () => constant(-1),
    () => fits,
  );
}

defineScalars();
defineVectors();
defineAtomics();
defineBulk();
