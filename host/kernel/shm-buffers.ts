// shmctl's buffers, plain objects with C's field names, and filling them from the reply area.

import {
  LIMITS_SHMALL,
  LIMITS_SHMMAX,
  LIMITS_SHMMIN,
  LIMITS_SHMMNI,
  LIMITS_SHMSEG,
  STAT_ATIME,
  STAT_CPID,
  STAT_CTIME,
  STAT_DTIME,
  STAT_LPID,
  STAT_NATTCH,
  STAT_SEGSZ,
  USAGE_RSS,
  USAGE_SWAP_ATTEMPTS,
  USAGE_SWAP_SUCCESSES,
  USAGE_SWP,
  USAGE_TOT,
  USAGE_USED_IDS,
} from '../../assembly/shared/protocol.js';
import { longAt } from '../common/bytes.js';
import { IpcPerm, makeIdsUnsigned, readPermissions } from './ipc-perm.js';

/** `struct shmid_ds`, for IPC_STAT, IPC_SET, SHM_STAT and SHM_STAT_ANY. Times are in seconds. */
export class ShmidDs {
  readonly shm_perm = new IpcPerm();
  shm_segsz = 0;
  shm_atime = 0;
  shm_dtime = 0;
  shm_ctime = 0;
  shm_cpid = 0;
  shm_lpid = 0;
  shm_nattch = 0;
}

/** `struct shminfo`, for IPC_INFO. */
export class ShmLimits {
  shmmax = 0n;
  shmmin = 0;
  shmmni = 0;
  shmseg = 0;
  shmall = 0n;

  /** JSON has no 64-bit integers, so `shmmax` and `shmall` become decimal strings. */
  toJSON(): { shmmax: string; shmmin: number; shmmni: number; shmseg: number; shmall: string } {
    return { ...this, shmmax: String(this.shmmax), shmall: String(this.shmall) };
  }
}

/** `struct shm_info`, for SHM_INFO. Amounts are in pages. */
export class ShmUsage {
  used_ids = 0;
  shm_tot = 0;
  shm_rss = 0;
  shm_swp = 0;
  swap_attempts = 0;
  swap_successes = 0;
}

/** @internal Corrects what `readShmStat` made of the fields that need more than 31 bits. */
export function readWideFields(reply: Int32Array, into: ShmidDs): void {
  makeIdsUnsigned(into.shm_perm);
  into.shm_segsz >>>= 0;
  into.shm_atime = longAt(reply, STAT_ATIME);
  into.shm_dtime = longAt(reply, STAT_DTIME);
  into.shm_ctime = longAt(reply, STAT_CTIME);
}

/** @internal */
export function readShmStat(reply: Int32Array, into: ShmidDs): void {
  readPermissions(reply, into.shm_perm);
  into.shm_segsz = reply[STAT_SEGSZ >> 2];
  into.shm_atime = reply[STAT_ATIME >> 2];
  into.shm_dtime = reply[STAT_DTIME >> 2];
  into.shm_ctime = reply[STAT_CTIME >> 2];
  into.shm_cpid = reply[STAT_CPID >> 2];
  into.shm_lpid = reply[STAT_LPID >> 2];
  into.shm_nattch = reply[STAT_NATTCH >> 2];
}

/** Making a bigint allocates, so one is kept for as long as its words stay the same. */
class WideField {
  #low = 0;
  #high = 0;
  #value = 0n;

  read(reply: Int32Array, offset: number): bigint {
    const low = reply[offset >> 2];
    const high = reply[(offset >> 2) + 1];
    if (low !== this.#low || high !== this.#high) {
      this.#low = low;
      this.#high = high;
      this.#value = (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
    }
    return this.#value;
  }
}

const shmmax = new WideField();
const shmall = new WideField();

/** @internal */
export function readShmLimits(reply: Int32Array, into: ShmLimits): void {
  into.shmmax = shmmax.read(reply, LIMITS_SHMMAX);
  into.shmmin = reply[LIMITS_SHMMIN >> 2];
  into.shmmni = reply[LIMITS_SHMMNI >> 2];
  into.shmseg = reply[LIMITS_SHMSEG >> 2];
  into.shmall = shmall.read(reply, LIMITS_SHMALL);
}

/** @internal */
export function readShmUsage(reply: Int32Array, into: ShmUsage): void {
  into.used_ids = reply[USAGE_USED_IDS >> 2];
  into.shm_tot = reply[USAGE_TOT >> 2];
  into.shm_rss = reply[USAGE_RSS >> 2];
  into.shm_swp = reply[USAGE_SWP >> 2];
  into.swap_attempts = reply[USAGE_SWAP_ATTEMPTS >> 2];
  into.swap_successes = reply[USAGE_SWAP_SUCCESSES >> 2];
}
