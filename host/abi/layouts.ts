// Guest structs as data, and the one encoder for them. Offsets are those of Linux's UAPI headers.

import * as at from '../../assembly/shared/protocol.js';

/** A field: where it is in the reply area, where in the guest's struct, its bytes there, and a ceiling if it has one. */
type Field = readonly [reply: number, guest: number, bytes: 2 | 4 | 8, most?: number];

export interface Layout {
  readonly size: number;
  /** Absent when the struct is laid out as the reply area is. */
  readonly fields?: readonly Field[];
}

export interface Structs {
  readonly shmStat: Layout;
  readonly shmLimits: Layout;
  readonly shmUsage: Layout;
}

const INT_MAX = 2 ** 31 - 1;

export const STRUCTS_64: Structs = {
  shmStat: { size: at.STAT_SIZE },
  shmLimits: { size: at.LIMITS_SIZE },
  shmUsage: { size: at.USAGE_SIZE },
};

export const STRUCTS_32: Structs = {
  shmStat: {
    size: 84,
    fields: [
      [at.STAT_KEY, 0, 4],
      [at.STAT_UID, 4, 4],
      [at.STAT_GID, 8, 4],
      [at.STAT_CUID, 12, 4],
      [at.STAT_CGID, 16, 4],
      [at.STAT_MODE, 20, 2],
      [at.STAT_SEQ, 24, 2],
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
};

/** What a 32-bit guest gets when it leaves out IPC_64. */
export const STRUCTS_OLD: Structs = {
  shmStat: {
    size: 48,
    fields: [
      [at.STAT_KEY, 0, 4],
      [at.STAT_UID, 4, 2],
      [at.STAT_GID, 6, 2],
      [at.STAT_CUID, 8, 2],
      [at.STAT_CGID, 10, 2],
      [at.STAT_MODE, 12, 2],
      [at.STAT_SEQ, 14, 2],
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
};

/** Fills `words` with the struct, padding zeroed. */
export function encode({ size, fields }: Layout, reply: Int32Array, words: Int32Array): void {
  if (!fields) {
    for (let i = 0; i < size >> 2; i++) words[i] = reply[i];
    return;
  }
  for (let i = 0; i < size >> 2; i++) words[i] = 0;
  for (let i = 0; i < fields.length; i++) {
    const field = fields[i];
    const from = field[0] >> 2;
    const to = field[1] >> 2;
    const most = field[3];
    const low = most !== undefined && (reply[from + 1] !== 0 || reply[from] >>> 0 > most) ? most : reply[from];
    words[to] |= field[2] === 2 ? (low & 0xffff) << ((field[1] & 2) * 8) : low;
    if (field[2] === 8) words[to + 1] = reply[from + 1];
  }
}

/** The field of a guest's struct that has offset `replyOffset` in the reply area. */
export function decodeField({ fields }: Layout, words: Int32Array, replyOffset: number): number {
  for (let i = 0; fields && i < fields.length; i++) {
    const field = fields[i];
    if (field[0] !== replyOffset) continue;
    const word = words[field[1] >> 2];
    return field[2] === 2 ? (word >>> ((field[1] & 2) * 8)) & 0xffff : word;
  }
  return words[replyOffset >> 2];
}
