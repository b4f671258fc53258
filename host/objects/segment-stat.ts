// Segments as plain data.

import { SHM_DEST, SHM_INFO, SHM_LOCKED, SHM_STAT_ANY } from '../../assembly/shared/constants.js';
import { PERMISSIONS } from '../common/arguments.js';
import { checkProcess, type Process } from '../kernel/process.js';
import { ShmidDs, ShmUsage } from '../kernel/shm-buffers.js';

export interface SegmentStat {
  id: number;
  /** Unsigned; 0 for a private or removed segment. */
  key: number;
  size: number;
  /** The nine permission bits. */
  mode: number;
  uid: number;
  gid: number;
  creatorUid: number;
  creatorGid: number;
  creatorPid: number;
  /** The last to attach or detach it; 0 if none has. */
  lastPid: number;
  attachments: number;
  attachedAt: Date | null;
  detachedAt: Date | null;
  changedAt: Date;
  locked: boolean;
  /** It will be destroyed at its last detach. */
  removed: boolean;
}

/** @internal */
export function statFrom(id: number, { shm_perm: perm, ...ds }: ShmidDs): SegmentStat {
  const date = (seconds: number): Date => new Date(seconds * 1000);
  return {
    id,
    key: perm.key >>> 0,
    size: ds.shm_segsz,
    mode: perm.mode & PERMISSIONS,
    uid: perm.uid,
    gid: perm.gid,
    creatorUid: perm.cuid,
    creatorGid: perm.cgid,
    creatorPid: ds.shm_cpid,
    lastPid: ds.shm_lpid,
    attachments: ds.shm_nattch,
    attachedAt: ds.shm_atime ? date(ds.shm_atime) : null,
    detachedAt: ds.shm_dtime ? date(ds.shm_dtime) : null,
    changedAt: date(ds.shm_ctime),
    locked: (perm.mode & SHM_LOCKED) !== 0,
    removed: (perm.mode & SHM_DEST) !== 0,
  };
}

/** Every segment in the process's namespace, readable or not, in the order of `ipcs`. */
export function listSegments(process: Process): SegmentStat[] {
  checkProcess(process);
  const ds = new ShmidDs();
  const segments: SegmentStat[] = [];
  const highest = process.shmctl(0, SHM_INFO, new ShmUsage());
  for (let index = 0; index <= highest; index++) {
    const id = process.shmctl(index, SHM_STAT_ANY, ds);
    if (id >= 0) segments.push(statFrom(id, ds));
  }
  return segments;
}
