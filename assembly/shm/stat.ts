// The shmctl commands that only read. None takes the lock; each leaves its struct in the thread's reply area.

import { indexOf, missingIdError, objectAt, sequenceOf } from '../ipc/ids';
import { isOwner, MAY_READ, mayAccess } from '../ipc/permissions';
import { Namespace } from '../ipc/namespace';
import { IPC_STAT, SHM_R, SHM_STAT_ANY } from '../shared/constants';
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
  STAT_CTIME,
  STAT_CUID,
  STAT_GID,
  STAT_KEY,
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
import { addressOf, clearBlock, config } from '../store/layout';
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

/** Neighbouring fields of the record are neighbours in the struct too, and move together. @inline */
function describe(segment: Segment): void {
  const out = reply;
  const from = addressOf(segment);
  v128.store(out, v128.load(from, offsetof<Segment>('key')), STAT_KEY); // key, uid, gid, cuid
  store<u64>(out, load<u64>(from, offsetof<Segment>('cgid')), STAT_CGID); // cgid, mode
  v128.store(out, v128.load(from, offsetof<Segment>('atime')), STAT_ATIME); // atime, dtime
  v128.store(out, v128.load(from, offsetof<Segment>('ctime')), STAT_CTIME); // ctime, cpid, lpid
  store<u64>(out, sequenceOf(segment.id), STAT_SEQ);
  store<u64>(out, segment.size, STAT_SEGSZ);
  store<u64>(out, segment.nattch, STAT_NATTCH);
  clearBlock(out + STAT_SEQ + 8, STAT_SEGSZ - STAT_SEQ - 8);
  clearBlock(out + STAT_NATTCH + 8, STAT_SIZE - STAT_NATTCH - 8);
}

/** The slot may be in flux, but a settled segment that says it belongs there is proof enough. @inline */
function answersTo(segment: Segment, namespace: Namespace, id: i32, command: i32): bool {
  const difference = segment.id ^ id;
  return bool(u32(segment.namespace == namespace) & u32((command == IPC_STAT ? difference : indexOf(difference)) == 0));
}

/**
 * IPC_STAT, SHM_STAT and SHM_STAT_ANY. The usual case, an owner with no writer about, is kept free of calls, loops
 * and all but one branch, so that it runs in registers. Precondition: `id` is not negative. @inline
 */
export function statSegment(task: Task, serial: u32, id: i32, command: i32): i32 {
  const epoch = beginRead();
  const namespace = task.namespace;
  // An empty slot is the null record, which answers to nothing.
  const segment = changetype<Segment>(objectAt(namespace, indexOf(id)));
  const usual =
    u32(answersTo(segment, namespace, id, command)) &
    u32(isOwner(task, segment)) &
    u32((segment.mode & SHM_R) != 0) &
    u32(task.userNamespace.level == 0) &
    u32(task.serial == serial);
  const result = select<i32>(0, segment.id, command == IPC_STAT);
  describe(segment);
  if (usual && settled(segment, epoch) && task.stamp < epoch) return result;
  return statInGeneral(task, serial, id, command);
}

/** Exported from the module, so that the optimiser does not fold it into its one caller. */
export function statInGeneral(task: Task, serial: u32, id: i32, command: i32): i32 {
  while (true) {
    const epoch = beginRead();
    const namespace = task.namespace;
    const segment = changetype<Segment | null>(objectAt(namespace, indexOf(id)));
    if (segment && answersTo(segment, namespace, id, command)) {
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
