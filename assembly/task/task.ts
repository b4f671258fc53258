// Processes, and the table from pid to process.

import { Namespace } from '../ipc/namespace';
import { sleepersOf } from '../ipc/records';
import { leaveUndoList } from '../sem/semop';
import { createUndoList, UndoList } from '../sem/undo';
import { EINTR } from '../shared/errno';
import { emit } from '../shared/host';
import { PID_MAX, Table } from '../shared/protocol';
import { Attacher } from '../shm/records';
import { handlesOf } from '../shmem/handles';
import { bucketFor, chain, unchain } from '../store/hash';
import { edit, putField } from '../store/journal';
import { addressOf, PID_BUCKETS, PID_BUCKETS_AT, TASK_ROOTS_AT } from '../store/layout';
import { allocate, release, slotAt, slotCount } from '../store/pool';
import { wakeAll } from '../sync/sleepers';
import { self, Thread } from '../sync/threads';

/** Each layer that it extends adds what that layer's rules use. */
@unmanaged
export class Task extends Attacher {
  /** The next process in the same pid bucket. */
  link: Task | null;
  /** Unique to this process; 0 in a free slot. */
  serial: u32;
  /** The thread whose death ends it. */
  owner: Thread;
  namespace: Namespace;
  /** Null until it first needs one. */
  undoList: UndoList | null;
}

@unmanaged
class TaskRoots {
  lastPid: i32;
  lastSerial: u32;
}

/** @inline */
export function taskRoots(): TaskRoots {
  return changetype<TaskRoots>(TASK_ROOTS_AT);
}

/** Bounds the walk of a reader that races a writer. */
const LONGEST_CHAIN: u32 = 1 << 14;

/** @inline */
function bucketOf(pid: i32): usize {
  return bucketFor(PID_BUCKETS_AT, PID_BUCKETS, 0, pid);
}

/** @inline */
export function taskWithPid(pid: i32): Task | null {
  let task = changetype<Task | null>(load<usize>(bucketOf(pid)));
  for (let walked: u32 = 0; task && walked < LONGEST_CHAIN; walked++) {
    if (task.tid == pid) return task;
    task = task.link;
  }
  return null;
}

/** Null if it has none and there is no room for one. @inline */
export function undoListOf(task: Task): UndoList | null {
  if (!task.undoList) putField(task, offsetof<Task>('undoList'), createUndoList());
  return task.undoList;
}

/** Ends its sleeping calls, which may refer to its undo list, and then leaves that. It can be run again. */
export function leaveSemaphores(task: Task): void {
  wakeAll(sleepersOf(task), -EINTR);
  const list = task.undoList;
  if (!list) return;
  leaveUndoList(task, list);
  edit(task).undoList = null;
}

/** The first process in the table whose field at `offset` names the record that this one's does. It speaks for all. */
function firstSharing(task: Task, offset: usize): Task {
  for (let i: u32 = 0; i < slotCount(Table.Tasks); i++) {
    const other = slotAt<Task>(Table.Tasks, i);
    if (other.serial && load<usize>(addressOf(other) + offset) == load<usize>(addressOf(task) + offset)) return other;
  }
  return task;
}

export function firstInSpace(task: Task): Task {
  return task.space.references > 1 ? firstSharing(task, offsetof<Task>('space')) : task;
}

export function firstOnUndoList(task: Task): Task {
  const list = task.undoList;
  return list && list.references > 1 ? firstSharing(task, offsetof<Task>('undoList')) : task;
}

export function firstWithHandles(task: Task): Task {
  return handlesOf(task).references > 1 ? firstSharing(task, offsetof<Task>('handles')) : task;
}

/** Precondition: `task` is being edited, and has no address space. */
export function shareSpace(task: Task, holder: Task): void {
  task.space = edit(holder.space);
  task.space.references++;
}

/** Preconditions: `task` is being edited, and has no undo list. */
export function shareUndoList(task: Task, list: UndoList): void {
  task.undoList = edit(list);
  list.references++;
}

/** The numbers by which the host knows a process. */
export function emitHandle(task: Task): void {
  emit(<f64>addressOf(task));
  emit(<i32>task.serial);
  emit(task.tid);
  emit(task.space.abi);
}

function nextSerial(): u32 {
  const state = edit(taskRoots());
  if (++state.lastSerial == 0) state.lastSerial = 1;
  return state.lastSerial;
}

export function nextFreePid(): i32 {
  const state = edit(taskRoots());
  do state.lastPid = (state.lastPid % PID_MAX) + 1;
  while (taskWithPid(state.lastPid));
  return state.lastPid;
}

/** The caller fills in credentials, address space and namespace. Preconditions: there is room; `pid` is free. */
export function createTask(pid: i32): Task {
  const task = allocate<Task>(Table.Tasks);
  task.serial = nextSerial();
  task.pid = pid;
  task.tid = pid;

  task.owner = self;
  task.creatorToken = 0;
  chain(bucketOf(pid), task);
  return task;
}

/** The first thread of its process, if that is another and has not exited. */
export function leaderOf(task: Task): Task | null {
  const leader = taskWithPid(task.pid);
  return leader && leader != task && leader.space == task.space ? leader : null;
}

/** Gives a thread its process's pid as its own id, unless that is in use. */
export function becomeLeader(task: Task): void {
  if (taskWithPid(task.pid)) return;
  unchain(bucketOf(task.tid), task);
  edit(task).tid = task.pid;
  chain(bucketOf(task.tid), task);
}

export function freeTask(task: Task): void {
  unchain(bucketOf(task.tid), task);
  edit(task).serial = 0;
  task.creatorToken = 0;
  release(Table.Tasks, task);
}
