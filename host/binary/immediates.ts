// What follows each opcode.

import type { Reader } from './bytes.js';
import { unsupported } from './module-error.js';
import { ATOMIC_PREFIX, BULK_PREFIX, END, GC_PREFIX, PREFIX_SPAN, prefixed, SIMD_PREFIX } from './opcodes.js';

export enum Immediates {
  Unknown,
  None,
  Integer,
  /** An integer that the decoder keeps: a global, or the type of a call by reference. */
  Index,
  TwoIntegers,
  FourBytes,
  EightBytes,
  SixteenBytes,
  Function,
  BlockType,
  BranchTable,
  Types,
  TryTable,
  /** Alignment and offset. */
  Memory,
  MemoryAndLane,
}

export const IMMEDIATES = new Uint8Array(prefixed(ATOMIC_PREFIX, PREFIX_SPAN));

function define(prefix: number, kind: Immediates, ...opcodes: (number | [first: number, last: number])[]): void {
  const base = prefix && prefixed(prefix, 0);
  for (const entry of opcodes) {
    const [first, last] = typeof entry === 'number' ? [entry, entry] : entry;
    IMMEDIATES.fill(kind, base + first, base + last + 1);
  }
}

// Control and parametric instructions, with both forms of exception handling, tail calls and typed references.
define(0, Immediates.None, 0x00, 0x01, 0x05, 0x0a, END, 0x0f, 0x19, 0x1a, 0x1b, 0xd1, 0xd3, 0xd4);
define(0, Immediates.BlockType, [0x02, 0x04], 0x06);
define(0, Immediates.Integer, [0x07, 0x09], 0x0c, 0x0d, 0x18, 0xd0, 0xd5, 0xd6);
define(0, Immediates.Index, 0x14, 0x15);
define(0, Immediates.BranchTable, 0x0e);
define(0, Immediates.Function, 0x10, 0x12, 0xd2);
define(0, Immediates.TwoIntegers, 0x11, 0x13);
define(0, Immediates.Types, 0x1c);
define(0, Immediates.TryTable, 0x1f);
// Variables, tables, memory, constants and arithmetic.
define(0, Immediates.Integer, [0x20, 0x22], 0x25, 0x26, [0x3f, 0x42]);
define(0, Immediates.Index, 0x23, 0x24);
define(0, Immediates.Memory, [0x28, 0x3e]);
define(0, Immediates.FourBytes, 0x43);
define(0, Immediates.EightBytes, 0x44);
define(0, Immediates.None, [0x45, 0xc4]);
// Saturating conversions, bulk operations and wide arithmetic.
define(BULK_PREFIX, Immediates.None, [0, 7], [19, 22]);
define(BULK_PREFIX, Immediates.TwoIntegers, 8, 10, 12, 14);
define(BULK_PREFIX, Immediates.Integer, 9, 11, 13, [15, 17]);
// SIMD, relaxed SIMD included.
define(SIMD_PREFIX, Immediates.None, [0x0e, 0x113]);
define(SIMD_PREFIX, Immediates.Memory, [0x00, 0x0b], 0x5c, 0x5d);
define(SIMD_PREFIX, Immediates.SixteenBytes, 0x0c, 0x0d);
define(SIMD_PREFIX, Immediates.Integer, [0x15, 0x22]);
define(SIMD_PREFIX, Immediates.MemoryAndLane, [0x54, 0x5b]);
define(ATOMIC_PREFIX, Immediates.Memory, [0x00, 0x02], [0x10, 0x4e]);
define(ATOMIC_PREFIX, Immediates.Integer, 0x03);

export function refuseGarbageCollection(): never {
  throw unsupported('it uses garbage-collected types');
}

/** Precondition: `input` is not at its end. */
export function readOpcode(input: Reader): number {
  const start = input.at;
  const first = input.bytes[input.at++];
  if (IMMEDIATES[first] !== Immediates.Unknown) return first;
  if (first === GC_PREFIX) refuseGarbageCollection();
  const second = first >= BULK_PREFIX && first <= ATOMIC_PREFIX ? input.u32() : undefined;
  if (second !== undefined && second < PREFIX_SPAN && IMMEDIATES[prefixed(first, second)])
    return prefixed(first, second);
  const spelling = (second === undefined ? [first] : [first, second]).map((part) => `0x${part.toString(16)}`);
  throw unsupported(`unknown opcode ${spelling.join(' ')} at byte ${start}`);
}

/** A value type or a block type. `ref` and `ref null` are followed by a heap type. */
export function skipType(input: Reader): void {
  const first = input.byte();
  if (first === 0x63 || first === 0x64 || first > 127) input.skipInteger();
}

export function skipTypes(input: Reader): void {
  input.each(() => skipType(input));
}

/** Only its first byte, which is all there is of a number's type. */
export function readType(input: Reader): number {
  const type = input.bytes[input.at];
  skipType(input);
  return type;
}
