// Entry points for shmget, shmat, shmdt and shmctl. Each returns -errno on failure.

import { indexOf } from '../ipc/directory';
import { existingObject, keyTable, objectWithKey } from '../ipc/keys';
import { answersTo, describePermissions, highestIndexShown, objectToStat, statObject } from '../ipc/stat';
import { IPC_CREAT, IPC_PRIVATE, IPC_RMID, SHM_LOCK, SHM_R, SHM_UNLOCK } from '../shared/constants';
import { EINVAL, ENOENT } from '../shared/errno';
import { STAT_BUFFER_ATTACHED, STAT_IS_WIDE, STAT_SIZE, StatBy } from '../shared/protocol';
import { attachSegment } from '../shm/attach';
import { lockSegment, removeSegment, setSegment, unlockSegment } from '../shm/control';
import { detachSegment } from '../shm/detach';
import { makeSegment, openSegment } from '../shm/get';
import { Segment, segmentAt, totalsOf } from '../shm/records';
import { clearSegmentPadding, describeSegment, describeSegmentLimits, describeSegmentUsage } from '../shm/stat';
import { order, settled, Versioned } from '../store/epoch';
import { beginRead } from '../sync/reader';
import { reply } from '../sync/threads';
import { segmentsIn } from '../task/namespaces';
import { Task } from '../task/task';
import { isAttached } from './access';
import { beginAs, beginTimed, callerSettled, commitWith, retry, wide } from './frame';

/** Another thread may have taken the key since the caller looked. */
function openOrMake(task: Task, serial: u32, key: i32, size: u64, flags: i32): i32 {
  beginTimed(task, serial);
  const table = segmentsIn(task.namespace);
  const existing = changetype<Segment | null>(existingObject(table, key));
  return commitWith(existing ? openSegment(task, existing, size, flags) : makeSegment(task, table, key, size, flags));
}

export function shmget(task: Task, serial: u32, key: i32, sizeLow: u32, sizeHigh: u32, flags: i32): i32 {
  const size = wide(sizeLow, sizeHigh);
  while (key != IPC_PRIVATE) {
    const epoch = beginRead();
    const found = objectWithKey(segmentsIn(task.namespace), key, true);
    if (!found && flags & IPC_CREAT) break;
    const result = found ? openSegment(task, changetype<Segment>(found), size, flags) : -ENOENT;
    if (callerSettled(task, serial, epoch) && settled(found ? found : keyTable(), epoch)) return result;
    retry();
  }
  return openOrMake(task, serial, key, size, flags);
}

export function shmat(task: Task, serial: u32, id: i32, low: u32, high: u32, flags: i32, rehearsal: bool): f64 {
  beginTimed(task, serial);
  return <f64>commitWith(attachSegment(task, segmentsIn(task.namespace), id, wide(low, high), flags, rehearsal));
}

export function shmdt(task: Task, serial: u32, low: u32, high: u32): i32 {
  beginTimed(task, serial);
  return commitWith(detachSegment(task, wide(low, high)));
}

/**
 * IPC_STAT, SHM_STAT and SHM_STAT_ANY. The usual case, an owner with no writer about, is kept free of calls, loops
 * and all but one branch, so that it runs in registers. Precondition: `id` is not negative. @inline
 */
export function shmStat(task: Task, serial: u32, id: i32, by: StatBy): i32 {
  const epoch = beginRead();
  const table = segmentsIn(task.namespace);
  const segment = segmentAt(table, indexOf(id));
  const usual =
    u32(answersTo(segment, table, id, by)) &
    u32(task.uid == segment.uid) &
    u32((segment.mode & SHM_R) != 0) &
    u32(task.userNamespace.level == 0) &
    u32(task.serial == serial);
  const result = select<i32>(0, segment.id, by == StatBy.Id);
  describePermissions(segment);
  describeSegment(segment);
  if (usual && settled(segment, epoch) && task.stamp < epoch) return result;
  return shmStatInGeneral(task, serial, id, by);
}

/** Exported from the module, so that the optimiser does not fold it into its caller. */
export function shmStatInGeneral(task: Task, serial: u32, id: i32, by: StatBy): i32 {
  while (true) {
    const epoch = beginRead();
    const table = segmentsIn(task.namespace);
    const viewer = task.userNamespace;
    const found = objectToStat(table, id, by);
    const result = statObject(task, table, id, by, found);
    describeSegment(changetype<Segment>(found));
    if (viewer.level != 0) store<u32>(reply, 1, STAT_IS_WIDE);
    const idsHold = viewer.level == 0 || settled(viewer, epoch);
    const witness: Versioned = found ? changetype<Versioned>(found) : table;
    if (callerSettled(task, serial, epoch) && settled(witness, epoch) && idsHold) return result;
    retry();
  }
}

/** `shmStat`, which also says whether a struct at `address` would lie in an attachment. That spares a second call. */
export function shmStatForGuest(task: Task, serial: u32, id: i32, by: StatBy, address: f64): i32 {
  store<u32>(reply, u32(isAttached(task, serial, address, STAT_SIZE)), STAT_BUFFER_ATTACHED);
  clearSegmentPadding();
  return shmStat(task, serial, id, by);
}

/** IPC_INFO. */
export function shmLimits(task: Task, serial: u32): i32 {
  while (true) {
    const epoch = beginRead();
    const table = segmentsIn(task.namespace);
    describeSegmentLimits(table);
    const highest = highestIndexShown(table);
    if (callerSettled(task, serial, epoch) && settled(table, epoch)) return highest;
    retry();
  }
}

/** SHM_INFO. */
export function shmUsage(task: Task, serial: u32): i32 {
  while (true) {
    const epoch = beginRead();
    const table = segmentsIn(task.namespace);
    describeSegmentUsage(table);
    const highest = highestIndexShown(table);
    const alive = task.serial == serial;
    order();
    if (u32(alive) & u32(max(task.stamp, max(table.stamp, totalsOf(table).stamp)) < epoch)) return highest;
    callerSettled(task, serial, epoch);
    retry();
  }
}

export function shmSet(task: Task, serial: u32, id: i32, uid: u32, gid: u32, mode: u32): i32 {
  beginTimed(task, serial);
  return commitWith(setSegment(task, segmentsIn(task.namespace), id, uid, gid, mode));
}

/** The commands that take no buffer, and any that does not exist. */
export function shmControl(task: Task, serial: u32, id: i32, command: i32): i32 {
  beginAs(task, serial);
  const table = segmentsIn(task.namespace);
  let result = -EINVAL;
  if (command == IPC_RMID) result = removeSegment(task, table, id);
  else if (command == SHM_LOCK) result = lockSegment(task, table, id);
  else if (command == SHM_UNLOCK) result = unlockSegment(task, table, id);
  return commitWith(result);
}
