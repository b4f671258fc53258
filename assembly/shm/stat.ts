// The shmctl commands that only read. None takes the lock; each leaves its struct in the thread's reply area.

import { indexOf, missingIdError, objectAt, sequenceOf } from '../ipc/ids';
import { MAY_READ, mayAccess } from '../ipc/permissions';
import { IPC_STAT, SHM_STAT_ANY } from '../shared/constants';
import { EACCES, EINVAL, EOVERFLOW } from '../shared/errno';
import {
  LIMITS_SHMALL,
  LIMITS_SHMMAX,
  LIMITS_SHMMIN,
  LIMITS_SHMMNI,
  LIMITS_SHMSEG,
  LIMITS_SIZE,
  OVERFLOW_ID,
  STAT_ATIME,
  STAT_CGID,
  STAT_CPID,
  STAT_CTIME,
  STAT_CUID,
  STAT_DTIME,
  STAT_GID,
  STAT_KEY,
  STAT_LPID,
  STAT_MODE,
  STAT_NATTCH,
  STAT_SEGSZ,
  STAT_SEQ,
  STAT_SIZE,
  STAT_UID,
  USAGE_RSS,
  USAGE_SIZE,
  USAGE_SWP,
  USAGE_TOT,
  USAGE_USED_IDS,
} from '../shared/protocol';
import { clearBlock, config } from '../store/layout';
import { beginRead, callerSettled, retry, settled } from '../sync/reader';
import { reply } from '../sync/threads';
import { Task } from '../task/task';
import { IdKind, shownId, UserNamespace } from '../task/userns';
import { Segment } from './segment';

function showIdsIn(viewer: UserNamespace): void {
  store<u32>(reply, shownId(viewer, IdKind.User, load<u32>(reply, STAT_UID)), STAT_UID);
  store<u32>(reply, shownId(viewer, IdKind.Group, load<u32>(reply, STAT_GID)), STAT_GID);
  store<u32>(reply, shownId(viewer, IdKind.User, load<u32>(reply, STAT_CUID)), STAT_CUID);
  store<u32>(reply, shownId(viewer, IdKind.Group, load<u32>(reply, STAT_CGID)), STAT_CGID);
}

/** @inline */
function describe(segment: Segment): void {
  const out = reply;
  clearBlock(out + STAT_SEQ, STAT_SEGSZ - STAT_SEQ);
  clearBlock(out + STAT_NATTCH + 8, STAT_SIZE - STAT_NATTCH - 8);
  store<i32>(out, segment.key, STAT_KEY);
  store<u32>(out, segment.uid, STAT_UID);
  store<u32>(out, segment.gid, STAT_GID);
  store<u32>(out, segment.cuid, STAT_CUID);
  store<u32>(out, segment.cgid, STAT_CGID);
  store<u32>(out, segment.mode, STAT_MODE);
  store<u32>(out, sequenceOf(segment.id), STAT_SEQ);
  store<u64>(out, segment.size, STAT_SEGSZ);
  store<i64>(out, segment.atime, STAT_ATIME);
  store<i64>(out, segment.dtime, STAT_DTIME);
  store<i64>(out, segment.ctime, STAT_CTIME);
  store<i32>(out, segment.cpid, STAT_CPID);
  store<i32>(out, segment.lpid, STAT_LPID);
  store<u64>(out, segment.nattch, STAT_NATTCH);
}

/** IPC_STAT, SHM_STAT and SHM_STAT_ANY. Precondition: `id` is not negative. @inline */
export function statSegment(task: Task, serial: u32, id: i32, command: i32): i32 {
  while (true) {
    const epoch = beginRead();
    const namespace = task.namespace;
    const segment = changetype<Segment | null>(objectAt(namespace, indexOf(id)));
    // The slot may be in flux, but a settled segment that says it belongs there is proof enough.
    if (
      segment &&
      segment.namespace == namespace &&
      (command == IPC_STAT ? segment.id == id : indexOf(segment.id ^ id) == 0)
    ) {
      let result = command == IPC_STAT ? 0 : segment.id;
      if (command != SHM_STAT_ANY && !mayAccess(task, segment, MAY_READ)) result = -EACCES;
      describe(segment);
      const viewer = task.userNamespace;
      const nested = viewer.level != 0;
      if (nested) showIdsIn(viewer);
      if (callerSettled(task, serial, epoch) && settled(segment, epoch) && (!nested || settled(viewer, epoch))) {
        return result;
      }
    } else {
      const error = command == IPC_STAT ? missingIdError(namespace, id) : EINVAL;
      if (callerSettled(task, serial, epoch) && settled(namespace, epoch)) return -error;
    }
    retry();
  }
}

/** Fits the ids of the stat just made into the old struct's 16 bits. */
export function narrowStatIds(): i32 {
  for (let offset = STAT_UID; offset <= STAT_CGID; offset += 4) {
    if (load<u32>(reply + offset) <= u16.MAX_VALUE) continue;
    if (config().manPage) return -EOVERFLOW;
    store<u32>(reply + offset, OVERFLOW_ID);
  }
  return 0;
}

/** IPC_INFO. */
export function describeLimits(task: Task, serial: u32): i32 {
  clearBlock(reply, LIMITS_SIZE);
  while (true) {
    const epoch = beginRead();
    const namespace = task.namespace;
    store<u64>(reply, namespace.shmmax, LIMITS_SHMMAX);
    store<u64>(reply, 1, LIMITS_SHMMIN);
    store<u64>(reply, namespace.shmmni, LIMITS_SHMMNI);
    store<u64>(reply, namespace.shmmni, LIMITS_SHMSEG);
    store<u64>(reply, namespace.shmall, LIMITS_SHMALL);
    const highest = max(namespace.highestIndex, 0);
    if (callerSettled(task, serial, epoch) && settled(namespace, epoch)) return highest;
    retry();
  }
}

/** SHM_INFO. @inline */
export function describeUsage(task: Task, serial: u32): i32 {
  clearBlock(reply, USAGE_SIZE);
  while (true) {
    const epoch = beginRead();
    const namespace = task.namespace;
    store<u32>(reply, namespace.used, USAGE_USED_IDS);
    store<u32>(reply, namespace.totalPages, USAGE_TOT);
    store<u32>(reply, namespace.residentPages, USAGE_RSS);
    store<u32>(reply, namespace.swappedPages, USAGE_SWP);
    const highest = max(namespace.highestIndex, 0);
    if (callerSettled(task, serial, epoch) && settled(namespace, epoch)) return highest;
    retry();
  }
}
