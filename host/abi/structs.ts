// Each ABI's structs as data. Offsets are those of Linux's UAPI headers.

import { IPC_64 } from '../../assembly/shared/constants.js';
import * as at from '../../assembly/shared/protocol.js';
import type { Abi } from './abis.js';
import type { Field, Layout } from './layouts.js';

export interface Structs {
  readonly shmStat: Layout;
  readonly shmLimits: Layout;
  readonly shmUsage: Layout;
  readonly semStat: Layout;
  readonly msgStat: Layout;
}

const INT_MAX = 2 ** 31 - 1;
const USHRT_MAX = 0xffff;

export const SEM_INFO_LAYOUT: Layout = { size: at.SEM_INFO_SIZE };
export const MSG_INFO_LAYOUT: Layout = { size: at.MSG_INFO_SIZE };

const PERMISSIONS_64: Field[] = [
  [at.STAT_KEY, 0, 4],
  [at.STAT_UID, 4, 4],
  [at.STAT_GID, 8, 4],
  [at.STAT_CUID, 12, 4],
  [at.STAT_CGID, 16, 4],
  [at.STAT_MODE, 20, 2],
  [at.STAT_SEQ, 24, 2],
];

const PERMISSIONS_OLD: Field[] = [
  [at.STAT_KEY, 0, 4],
  [at.STAT_UID, 4, 2],
  [at.STAT_GID, 6, 2],
  [at.STAT_CUID, 8, 2],
  [at.STAT_CGID, 10, 2],
  [at.STAT_MODE, 12, 2],
  [at.STAT_SEQ, 14, 2],
];

const STRUCTS_X86_64: Structs = {
  shmStat: { size: at.STAT_SIZE },
  shmLimits: { size: at.LIMITS_SIZE },
  shmUsage: { size: at.USAGE_SIZE },
  semStat: { size: at.SEM_STAT_SIZE },
  msgStat: { size: at.MSG_STAT_SIZE },
};

const STRUCTS_64: Structs = {
  ...STRUCTS_X86_64,
  semStat: {
    size: 88,
    fields: [...PERMISSIONS_64, [at.SEM_OTIME, 48, 8], [at.SEM_CTIME, 56, 8], [at.SEM_NSEMS, 64, 8]],
  },
};

const STRUCTS_32: Structs = {
  shmStat: {
    size: 84,
    fields: [
      ...PERMISSIONS_64,
      [at.STAT_SEGSZ, 36, 4],
      [at.STAT_ATIME, 40, 8],
      [at.STAT_DTIME, 48, 8],
      [at.STAT_CTIME, 56, 8],
      [at.STAT_CPID, 64, 4],
      [at.STAT_LPID, 68, 4],
      [at.STAT_NATTCH, 72, 4],
    ],
  },
  shmLimits: {
    size: 36,
    fields: [
      [at.LIMITS_SHMMAX, 0, 4, INT_MAX],
      [at.LIMITS_SHMMIN, 4, 4],
      [at.LIMITS_SHMMNI, 8, 4],
      [at.LIMITS_SHMSEG, 12, 4],
      [at.LIMITS_SHMALL, 16, 4],
    ],
  },
  shmUsage: {
    size: 24,
    fields: [
      [at.USAGE_USED_IDS, 0, 4],
      [at.USAGE_TOT, 4, 4],
      [at.USAGE_RSS, 8, 4],
      [at.USAGE_SWP, 12, 4],
      [at.USAGE_SWAP_ATTEMPTS, 16, 4],
      [at.USAGE_SWAP_SUCCESSES, 20, 4],
    ],
  },
  semStat: {
    size: 64,
    fields: [...PERMISSIONS_64, [at.SEM_OTIME, 36, 8], [at.SEM_CTIME, 44, 8], [at.SEM_NSEMS, 52, 4]],
  },
  msgStat: {
    size: 88,
    fields: [
      ...PERMISSIONS_64,
      [at.MSG_STIME, 36, 8],
      [at.MSG_RTIME, 44, 8],
      [at.MSG_CTIME, 52, 8],
      [at.MSG_CBYTES, 60, 4],
      [at.MSG_QNUM, 64, 4],
      [at.MSG_QBYTES, 68, 4],
      [at.MSG_LSPID, 72, 4],
      [at.MSG_LRPID, 76, 4],
    ],
  },
};

/** What a 32-bit guest gets when it leaves out IPC_64. */
export const STRUCTS_OLD: Structs = {
  shmStat: {
    size: 48,
    fields: [
      ...PERMISSIONS_OLD,
      [at.STAT_SEGSZ, 16, 4],
      [at.STAT_ATIME, 20, 4],
      [at.STAT_DTIME, 24, 4],
      [at.STAT_CTIME, 28, 4],
      [at.STAT_CPID, 32, 2],
      [at.STAT_LPID, 34, 2],
      [at.STAT_NATTCH, 36, 2],
    ],
  },
  shmLimits: { size: 20, fields: STRUCTS_32.shmLimits.fields },
  shmUsage: STRUCTS_32.shmUsage,
  semStat: {
    size: 44,
    fields: [...PERMISSIONS_OLD, [at.SEM_OTIME, 16, 4], [at.SEM_CTIME, 20, 4], [at.SEM_NSEMS, 40, 2]],
  },
  msgStat: {
    size: 56,
    fields: [
      ...PERMISSIONS_OLD,
      [at.MSG_STIME, 24, 4],
      [at.MSG_RTIME, 28, 4],
      [at.MSG_CTIME, 32, 4],
      [at.MSG_CBYTES, 44, 2, USHRT_MAX],
      [at.MSG_QNUM, 46, 2, USHRT_MAX],
      [at.MSG_QBYTES, 48, 2, USHRT_MAX],
      [at.MSG_LSPID, 50, 2],
      [at.MSG_LRPID, 52, 2],
      // msg_lcbytes and msg_lqbytes.
      [at.MSG_CBYTES, 36, 4],
      [at.MSG_QBYTES, 40, 4],
    ],
  },
};

export const STRUCTS: Record<Abi, Structs> = {
  x86_64: STRUCTS_X86_64,
  i386: STRUCTS_32,
  arm: STRUCTS_32,
  aarch64: STRUCTS_64,
  riscv64: STRUCTS_64,
  wasm32: STRUCTS_32,
};

/** For an entry point that reads IPC_64. */
export function structsFor(command: number): Structs {
  return command & IPC_64 ? STRUCTS_32 : STRUCTS_OLD;
}
