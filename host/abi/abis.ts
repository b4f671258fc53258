// Each guest ABI's system call numbers and conventions.

import { AbiId } from '../../assembly/shared/protocol.js';
import { highWord, isInt, lowWord } from '../common/arguments.js';
import { namesOf } from '../common/enums.js';

export type Abi = keyof typeof AbiId;

/** In the order of `AbiId`. @internal */
export const ABI_NAMES = namesOf(AbiId);

/** @internal The `semtimedop` has 64-bit times, and `ipc` is the multiplexer. */
export const SYSCALLS = [
  ...(['shmget', 'shmat', 'shmdt', 'shmctl'] as const),
  ...(['semget', 'semop', 'semtimedop', 'semctl'] as const),
  ...(['msgget', 'msgsnd', 'msgrcv', 'msgctl'] as const),
  ...(['semtimedop_time32', 'ipc'] as const),
];

/** @internal A call that the ABI lacks has the number -1. */
export interface Convention extends Readonly<Record<(typeof SYSCALLS)[number], number>> {
  readonly bits: 32 | 64;
  /** Whether the ctl entry points read IPC_64, and use the old structs without it. */
  readonly readsVersion: boolean;
  /** Whether all 64 bits of a call's number count. Elsewhere Linux takes the low 32. */
  readonly wholeNumber: boolean;
}

/** `numbers` are in the order of `SYSCALLS`. */
function convention(bits: 32 | 64, numbers: number[], traits: Partial<Convention> = {}): Convention {
  const named = Object.fromEntries(SYSCALLS.map((name, i) => [name, numbers[i] ?? -1]));
  return { bits, readsVersion: false, wholeNumber: false, ...named, ...traits } as Convention;
}

const GENERIC_NUMBERS = [194, 196, 197, 195, 190, 193, 192, 191, 186, 189, 188, 187];

/** @internal */
export const CONVENTIONS: Record<Abi, Convention> = {
  x86_64: convention(64, [29, 30, 67, 31, 64, 65, 220, 66, 68, 69, 70, 71]),
  i386: convention(32, [395, 397, 398, 396, 393, -1, 420, 394, 399, 400, 401, 402, -1, 117]),
  arm: convention(32, [307, 305, 306, 308, 299, 298, 420, 300, 303, 301, 302, 304, 312], { readsVersion: true }),
  aarch64: convention(64, GENERIC_NUMBERS),
  riscv64: convention(64, GENERIC_NUMBERS, { wholeNumber: true }),
  wasm32: convention(32, GENERIC_NUMBERS),
};

/** @internal A register as the number of a call; negative if it cannot be one. */
export function syscallNumber({ wholeNumber }: Convention, register: number | bigint): number {
  if (isInt(register)) return register;
  if (typeof register !== 'bigint' && !Number.isInteger(register)) return -1;
  return wholeNumber && highWord(register) !== 0 ? -1 : lowWord(register);
}

/** @internal */
export function isSyscallIn(numbers: Convention, number: number): boolean {
  for (let i = 0; i < SYSCALLS.length; i++) if (numbers[SYSCALLS[i]] === number) return number >= 0;
  return false;
}
