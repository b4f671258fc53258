// Each guest ABI's system call numbers and conventions.

import { AbiId } from '../../assembly/shared/protocol.js';
import { namesOf } from '../common/enums.js';

export type Abi = keyof typeof AbiId;

/** In the order of `AbiId`. @internal */
export const ABI_NAMES = namesOf(AbiId);

/** @internal */
export interface Convention {
  readonly bits: 32 | 64;
  readonly shmget: number;
  readonly shmat: number;
  readonly shmdt: number;
  readonly shmctl: number;
  /** The multiplexer, whose shmctl always reads IPC_64. */
  readonly ipc?: number;
  /** Whether the shmctl entry point reads IPC_64, and uses the old structs without it. */
  readonly readsVersion?: boolean;
  /** Whether all 64 bits of a call's number count. Elsewhere Linux takes the low 32. */
  readonly wholeNumber?: boolean;
}

const GENERIC_NUMBERS = { shmget: 194, shmat: 196, shmdt: 197, shmctl: 195 };

/** @internal */
export const CONVENTIONS: Record<Abi, Convention> = {
  x86_64: { bits: 64, shmget: 29, shmat: 30, shmdt: 67, shmctl: 31 },
  i386: { bits: 32, shmget: 395, shmat: 397, shmdt: 398, shmctl: 396, ipc: 117 },
  arm: { bits: 32, shmget: 307, shmat: 305, shmdt: 306, shmctl: 308, readsVersion: true },
  aarch64: { bits: 64, ...GENERIC_NUMBERS },
  riscv64: { bits: 64, ...GENERIC_NUMBERS, wholeNumber: true },
  wasm32: { bits: 32, ...GENERIC_NUMBERS },
};
