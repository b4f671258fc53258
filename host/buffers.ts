// shmctl's buffers: plain objects with C's field names.

/** `struct ipc_perm`. */
export class IpcPerm {
  key = 0;
  uid = 0;
  gid = 0;
  cuid = 0;
  cgid = 0;
  /** The permission bits, with SHM_DEST and SHM_LOCKED. */
  mode = 0;
  seq = 0;
}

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
