// Entry points for shared memory objects. Each returns -errno on failure.
// A name of `length` bytes is in the reply area if it fits there, and is otherwise the call's input.

import { emitObjectStatus, listNamedObjects } from '../inspect/objects';
import { dropInput, stageInput } from '../mm/blocks';
import { O_CREAT, O_TRUNC } from '../shared/constants';
import { EBADF, EINVAL, ENOMEM, ENOSPC, EPERM, ESRCH } from '../shared/errno';
import { REPLY_SIZE } from '../shared/protocol';
import { closeHandle, copyHandle, entryOf, handlesOf, objectIn, READS, WRITES } from '../shmem/handles';
import { createMemfd, openNamed, unlinkNamed } from '../shmem/open';
import { changeMode, seal } from '../shmem/permissions';
import { truncate } from '../shmem/size';
import { readObject, writeObject } from '../shmem/transfer';
import { RESIZES_AT } from '../store/layout';
import { readClock } from '../sync/clock';
import { fulfil } from '../sync/intent';
import { reply } from '../sync/threads';
import { Task } from '../task/task';
import { awaitHeldPages, beginAs, beginAt, beginTimed, commit, commitWith } from './frame';

/** 0 if there is no room for it. @inline */
function nameOfLength(length: u32): usize {
  if (length <= <u32>REPLY_SIZE) return reply;
  const name = stageInput(length);
  fulfil();
  return name;
}

/** @inline */
function commitNamed(result: i32): i32 {
  dropInput();
  return commitWith(result);
}

/** `value` is a new semaphore's, or NO_SEMAPHORE. */
export function shmOpen(task: Task, serial: u32, length: u32, flags: i32, mode: u32, value: i32): i32 {
  beginAt(task, serial, flags & (O_CREAT | O_TRUNC) ? readClock() : 0);
  const name = nameOfLength(length);
  return commitNamed(name ? openNamed(task, name, length, flags, mode, value) : -ENOMEM);
}

export function shmUnlink(task: Task, serial: u32, length: u32, isSemaphore: bool): i32 {
  beginTimed(task, serial);
  const name = nameOfLength(length);
  return commitNamed(name ? unlinkNamed(task, name, length, isSemaphore) : -ENOMEM);
}

export function memfdCreate(task: Task, serial: u32, length: u32, flags: i32): i32 {
  beginTimed(task, serial);
  const name = nameOfLength(length);
  return commitNamed(name ? createMemfd(task, name, length, flags) : -ENOMEM);
}

export function close(task: Task, serial: u32, handle: i32): i32 {
  beginAs(task, serial);
  return commitWith(closeHandle(handlesOf(task), handle));
}

export function dup(task: Task, serial: u32, owner: Task, ownerSerial: u32, handle: i32): i32 {
  beginAs(task, serial);
  return commitWith(owner.serial == ownerSerial ? copyHandle(task, owner, handle) : -ESRCH);
}

export function ftruncate(task: Task, serial: u32, handle: i32, size: f64): i32 {
  beginTimed(task, serial);
  const entry = entryOf(handlesOf(task), handle);
  return commitWith(entry & WRITES ? truncate(objectIn(entry), <u64>size) : entry ? -EINVAL : -EBADF);
}

export function fchmod(task: Task, serial: u32, handle: i32, mode: u32): i32 {
  beginTimed(task, serial);
  const entry = entryOf(handlesOf(task), handle);
  return commitWith(entry ? changeMode(task, objectIn(entry), mode) : -EBADF);
}

export function addSeals(task: Task, serial: u32, handle: i32, seals: u32): i32 {
  beginAs(task, serial);
  const entry = entryOf(handlesOf(task), handle);
  return commitWith(entry & WRITES ? seal(objectIn(entry), seals) : entry ? -EPERM : -EBADF);
}

/** Emits the object's status. */
export function fstat(task: Task, serial: u32, handle: i32): i32 {
  beginAs(task, serial);
  const entry = entryOf(handlesOf(task), handle);
  if (entry) emitObjectStatus(task, objectIn(entry));
  return commitWith(entry ? 0 : -EBADF);
}

export function pread(task: Task, serial: u32, handle: i32, position: f64, length: u32): i32 {
  beginAs(task, serial);
  const entry = entryOf(handlesOf(task), handle);
  return commitWith(entry & READS ? readObject(objectIn(entry), <u64>position, length) : -EBADF);
}

/** Returns where the write ended, or -errno. A `position` of -1 appends. */
export function pwrite(task: Task, serial: u32, handle: i32, position: f64, length: u32): f64 {
  while (true) {
    beginTimed(task, serial);
    const entry = entryOf(handlesOf(task), handle);
    const start = position < 0 ? objectIn(entry).size : <u64>position;
    const result = commitWith(entry & WRITES ? writeObject(objectIn(entry), start, length) : -EBADF);
    if (result != -ENOSPC || !awaitHeldPages()) return result < 0 ? <f64>result : <f64>(start + result);
  }
}

export function namedObjects(task: Task, serial: u32): void {
  beginAs(task, serial);
  listNamedObjects(task);
  commit();
}

/** Of a word that moves whenever the end of an object passes over a mapping. */
export function resizesAddress(): usize {
  return RESIZES_AT;
}
