// Entry points for shmget, shmat, shmdt and shmctl. Each returns -errno on failure.

import { indexOf } from '../ipc/directory';
import { existingObject, keyTable, objectWithKey } from '../ipc/keys';
import { describePermissions, highestIndexShown, objectToStat, statObject } from '../ipc/stat';
import { overlapsMapping } from '../mm/tree';
import { IPC_CREAT, IPC_PRIVATE, IPC_RMID, SHM_LOCK, SHM_R, SHM_UNLOCK } from '../shared/constants';
import { EINVAL, ENOENT, ENOMEM } from '../shared/errno';
import { STAT_SIZE, StatBy } from '../shared/protocol';
import { attachSegment } from '../map/attach';
import { lockSegment, removeSegment, setSegment, unlockSegment } from '../shm/control';
import { detachSegment } from '../map/detach';
import { makeSegment, openSegment } from '../shm/get';
import { Segment, segmentAt, totalsOf } from '../shm/records';
import { clearSegmentPadding, describeSegment, describeSegmentLimits, describeSegmentUsage } from '../shm/stat';
import { isWide } from '../shm/width';
import { order, settled, Versioned } from '../store/epoch';
import { addressOf, EPOCH_AT } from '../store/layout';
import { beginRead } from '../sync/reader';
import { sync } from '../sync/state';
import { isOwnThread } from '../sync/threads';
import { segmentsIn } from '../task/namespaces';
import { Task } from '../task/task';
import { awaitHeldPages, beginAs, beginTimed, callerSettled, commitWith, retry, wide } from './frame';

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
  let result: i32;
  do result = openOrMake(task, serial, key, size, flags);
  while (result == -ENOMEM && awaitHeldPages());
  return result;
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
 * The usual `shmStat`: by the owner, with no writer about. Returns the segment's id, or -1 for any other case. It calls
 * nothing, so it runs in registers. With `narrow`, no field may need more than 31 bits. @inline
 */
function statQuickly(task: Task, serial: u32, id: i32, idBits: i32, epoch: u64, narrow: bool): i32 {
  if (!isOwnThread()) return -1;
  const table = segmentsIn(task.namespace);
  const segment = segmentAt(table, indexOf(id));
  const found = segment.id;
  const unusual =
    ((found ^ id) & idBits) |
    (<u32>(addressOf(segment.table) ^ addressOf(table))) |
    (task.uid ^ segment.uid) |
    (~segment.mode & SHM_R) |
    task.userNamespace.level |
    (task.serial ^ serial) |
    (sync().reapsWanted ^ sync().reapsDone);
  if (unusual) return -1;
  if (narrow && isWide(segment)) return -1;
  describePermissions(segment);
  describeSegment(segment);
  order();
  return <i64>((segment.stamp - epoch) & (task.stamp - epoch)) < 0 ? found : -1;
}

export function shmStatQuickly(task: Task, serial: u32, id: i32, idBits: i32): i32 {
  return statQuickly(task, serial, id, idBits, atomic.load<u64>(EPOCH_AT), true);
}

/** For a 64-bit guest, whose struct at `address` must lie in no attachment. Leaves the padding as it is. */
export function shmStatQuicklyInto(task: Task, serial: u32, id: i32, idBits: i32, at: f64): i32 {
  const address = <u64>(<i64>at);
  const epoch = atomic.load<u64>(EPOCH_AT);
  const space = task.space;
  if (overlapsMapping(space, address, address + STAT_SIZE)) return -1;
  const found = statQuickly(task, serial, id, idBits, epoch, false);
  return space.stamp < epoch ? found : -1;
}

/** IPC_STAT, SHM_STAT and SHM_STAT_ANY. Precondition: `id` is not negative. */
export function shmStat(task: Task, serial: u32, id: i32, by: StatBy): i32 {
  while (true) {
    const epoch = beginRead();
    const table = segmentsIn(task.namespace);
    const viewer = task.userNamespace;
    const found = objectToStat(table, id, by);
    const result = statObject(task, table, id, by, found);
    describeSegment(changetype<Segment>(found));
    clearSegmentPadding();

    const idsHold = viewer.level == 0 || settled(viewer, epoch);
    const witness: Versioned = found ? changetype<Versioned>(found) : table;
    if (callerSettled(task, serial, epoch) && settled(witness, epoch) && idsHold) return result;
    retry();
  }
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

/** SHM_INFO. With `once` it never takes the lock, and returns -1 where it would have to try again. */
export function shmUsage(task: Task, serial: u32, once: u32): i32 {
  while (true) {
    const epoch = beginRead();
    const table = segmentsIn(task.namespace);
    describeSegmentUsage(table);
    const highest = highestIndexShown(table);
    const alive = task.serial == serial;
    order();
    if (u32(alive) & u32(max(task.stamp, max(table.stamp, totalsOf(table).stamp)) < epoch)) return highest;
    if (once) return -1;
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
