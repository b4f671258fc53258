// Entry points for the four C calls and for access to attached memory. Each takes the calling process as its
// record and serial, 64-bit arguments as two halves, and returns -errno on failure.

import { faultIn, firstFault, locateResident, peekResident, translateAndTouch } from '../mm/access';
import { mappingAt } from '../mm/tree';
import { IPC_RMID, SHM_LOCK, SHM_UNLOCK } from '../shared/constants';
import { EINVAL } from '../shared/errno';
import { STAT_BUFFER_ATTACHED, STAT_SIZE } from '../shared/protocol';
import { reply } from '../sync/threads';
import { attachSegment } from '../shm/attach';
import { removeSegment, setOwnership } from '../shm/control';
import { detachSegment, protectPages, unmapPages } from '../shm/detach';
import { getSegment } from '../shm/get';
import { lockSegment, unlockSegment } from '../shm/memlock';
import { statSegment } from '../shm/stat';
import { beginRead, callerSettled, readEpoch, retry, settled } from '../sync/reader';
import { begin, beginAs, beginTimed, commit, commitWith } from '../sync/transaction';
import { Task, taskWithPid } from '../task/task';

/** @inline */
function wide(low: u32, high: u32): u64 {
  return ((<u64>high) << 32) | low;
}

/** By way of the signed conversion, which is one instruction. Whatever it clamps is unmapped anyway. @inline */
function addressFrom(value: f64): u64 {
  return <u64>(<i64>value);
}

export function shmget(task: Task, serial: u32, key: i32, sizeLow: u32, sizeHigh: u32, flags: i32): i32 {
  return getSegment(task, serial, key, wide(sizeLow, sizeHigh), flags);
}

export function shmat(task: Task, serial: u32, id: i32, low: u32, high: u32, flags: i32, rehearsal: bool): f64 {
  beginTimed(task, serial);
  return <f64>commitWith(attachSegment(task, id, wide(low, high), flags, rehearsal));
}

export function shmdt(task: Task, serial: u32, low: u32, high: u32): i32 {
  beginTimed(task, serial);
  return commitWith(detachSegment(task, wide(low, high)));
}

export function munmap(task: Task, serial: u32, address: f64, length: f64): i32 {
  beginTimed(task, serial);
  return commitWith(unmapPages(task, <u64>address, <u64>length));
}

export function mprotect(task: Task, serial: u32, address: f64, length: f64, prot: u32): i32 {
  beginTimed(task, serial);
  return commitWith(protectPages(task, <u64>address, <u64>length, prot));
}

export function stat(task: Task, serial: u32, id: i32, command: i32): i32 {
  return statSegment(task, serial, id, command);
}

export function set(task: Task, serial: u32, id: i32, uid: u32, gid: u32, mode: u32): i32 {
  beginTimed(task, serial);
  return commitWith(setOwnership(task, id, uid, gid, mode));
}

/** The shmctl commands that take no buffer, and any that does not exist. */
export function control(task: Task, serial: u32, id: i32, command: i32): i32 {
  beginAs(task, serial);
  let result = -EINVAL;
  if (command == IPC_RMID) result = removeSegment(task, id);
  else if (command == SHM_LOCK) result = lockSegment(task, id);
  else if (command == SHM_UNLOCK) result = unlockSegment(task, id);
  return commitWith(result);
}

/** The offset of a range, if it needs nothing done before it is used; else 0. Precondition: `length` is not 0. */
export function locate(task: Task, serial: u32, address: f64, length: u32, write: bool): usize {
  return locateResident(task, serial, <u64>address, length, write);
}

/** Whether any of a range lies in an attachment. Precondition: the range is no longer than a page. @inline */
export function isAttached(task: Task, serial: u32, address: f64, length: u32): bool {
  while (true) {
    const epoch = beginRead();
    const attached =
      mappingAt(task, addressFrom(address)) != null || mappingAt(task, addressFrom(address) + length - 1) != null;
    if (callerSettled(task, serial, epoch)) return attached;
    retry();
  }
}

/** `stat`, which also says whether a struct at `address` would lie in an attachment. That spares a second call. */
export function statForGuest(task: Task, serial: u32, id: i32, command: i32, address: f64): i32 {
  store<u32>(reply, u32(isAttached(task, serial, address, STAT_SIZE)), STAT_BUFFER_ATTACHED);
  return statSegment(task, serial, id, command);
}

/** Touches a range and emits its runs, or throws with nothing touched. */
export function touch(task: Task, serial: u32, address: f64, length: f64, write: bool): void {
  faultIn(task, serial, <u64>address, <u64>address + <u64>length, write, true);
}

/** How many bytes from the start of a range can be accessed. Touches nothing. */
export function reach(task: Task, serial: u32, address: f64, length: f64, write: bool): f64 {
  beginAs(task, serial);
  return <f64>commitWith(firstFault(task, <u64>address, <u64>address + <u64>length, write)) - address;
}

/** The offset of one byte, touching its page; 0 if it cannot be accessed. */
export function translate(task: Task, serial: u32, address: f64, write: bool): usize {
  const epoch = readEpoch();
  const offset = peekResident(task, addressFrom(address), 1, write);
  if (offset && task.serial == serial && settled(task, epoch)) return offset;
  return translateAndTouch(task, serial, addressFrom(address), write);
}

function translateUnderLock(pid: i32, address: u64, write: bool): usize {
  begin();
  const task = taskWithPid(pid);
  const serial = task ? task.serial : 0;
  commit();
  return task ? translateAndTouch(task, serial, address, write) : 0;
}

/** For an emulator written in WebAssembly to import. Returns -1 for a fault or an unknown pid. */
export function translateByPid(pid: i32, address: u64, write: u32): i32 {
  const epoch = beginRead();
  const task = taskWithPid(pid);
  let offset = task && task.serial ? peekResident(task, address, 1, write != 0) : 0;
  if (!task || !offset || !settled(task, epoch)) offset = translateUnderLock(pid, address, write != 0);
  return offset ? <i32>offset : -1;
}
