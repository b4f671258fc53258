// From a thread's reply area into the caller's buffer.

import * as at from '../assembly/shared/protocol.js';
import { TWO_32 } from './arguments.js';
import type { ShmidDs, ShmLimits, ShmUsage } from './buffers.js';

/** For times before 1970 or after 2106. */
function addHighWords(reply: Int32Array, into: ShmidDs): void {
  into.shm_atime += reply[(at.STAT_ATIME >> 2) + 1] * TWO_32;
  into.shm_dtime += reply[(at.STAT_DTIME >> 2) + 1] * TWO_32;
  into.shm_ctime += reply[(at.STAT_CTIME >> 2) + 1] * TWO_32;
}

export function readStat(reply: Int32Array, into: ShmidDs): void {
  const perm = into.shm_perm;
  perm.key = reply[at.STAT_KEY >> 2];
  perm.uid = reply[at.STAT_UID >> 2] >>> 0;
  perm.gid = reply[at.STAT_GID >> 2] >>> 0;
  perm.cuid = reply[at.STAT_CUID >> 2] >>> 0;
  perm.cgid = reply[at.STAT_CGID >> 2] >>> 0;
  perm.mode = reply[at.STAT_MODE >> 2];
  perm.seq = reply[at.STAT_SEQ >> 2];
  into.shm_segsz = reply[at.STAT_SEGSZ >> 2] >>> 0;
  into.shm_atime = reply[at.STAT_ATIME >> 2] >>> 0;
  into.shm_dtime = reply[at.STAT_DTIME >> 2] >>> 0;
  into.shm_ctime = reply[at.STAT_CTIME >> 2] >>> 0;
  into.shm_cpid = reply[at.STAT_CPID >> 2];
  into.shm_lpid = reply[at.STAT_LPID >> 2];
  into.shm_nattch = reply[at.STAT_NATTCH >> 2];
  if (reply[(at.STAT_ATIME >> 2) + 1] | reply[(at.STAT_DTIME >> 2) + 1] | reply[(at.STAT_CTIME >> 2) + 1])
    addHighWords(reply, into);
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

export function readLimits(reply: Int32Array, into: ShmLimits): void {
  into.shmmax = shmmax.read(reply, at.LIMITS_SHMMAX);
  into.shmmin = reply[at.LIMITS_SHMMIN >> 2];
  into.shmmni = reply[at.LIMITS_SHMMNI >> 2];
  into.shmseg = reply[at.LIMITS_SHMSEG >> 2];
  into.shmall = shmall.read(reply, at.LIMITS_SHMALL);
}

export function readUsage(reply: Int32Array, into: ShmUsage): void {
  into.used_ids = reply[at.USAGE_USED_IDS >> 2];
  into.shm_tot = reply[at.USAGE_TOT >> 2];
  into.shm_rss = reply[at.USAGE_RSS >> 2];
  into.shm_swp = reply[at.USAGE_SWP >> 2];
  into.swap_attempts = reply[at.USAGE_SWAP_ATTEMPTS >> 2];
  into.swap_successes = reply[at.USAGE_SWAP_SUCCESSES >> 2];
}
