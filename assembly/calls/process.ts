// Entry points for processes and namespaces. A call that names a process to the host emits its handle.

import { ENOMEM, ESRCH } from '../shared/errno';
import { raise } from '../shared/host';
import { AbiId, Failure, Identity } from '../shared/protocol';
import { edit } from '../store/journal';
import { beginRead } from '../sync/reader';
import { self } from '../sync/threads';
import { cloneTask, execTask, exitTask, holdNamespacesOf, refuseClone, spawnTask } from '../task/lifecycle';
import { emitHandle, leaderOf, Task, taskWithPid } from '../task/task';
import { joinNamespaces, unshareNamespaces } from '../task/unshare';
import { emitCredentials, takeCredentials } from '../user/credentials';
import { IdKind, shownId } from '../user/idmaps';
import { begin, beginAs, beginTimed, callerSettled, commit, commitWith, retry } from './frame';

function commitNaming(task: Task | null): void {
  if (task) emitHandle(task);
  commit();
}

export function spawn(pid: i32, abi: AbiId): void {
  begin();
  commitNaming(spawnTask(pid, abi));
}

export function findProcess(pid: i32): void {
  begin();
  const task = taskWithPid(pid);
  if (task && task.owner != self && !task.space.spread) edit(task.space).spread = 1;
  commitNaming(task);
}

export function fork(task: Task, serial: u32, pid: i32, watched: bool): void {
  beginTimed(task, serial);
  const child = cloneTask(task, pid, 0, watched);
  commitNaming(child);
  if (!child) raise(Failure.NoRoomForChild, 0);
}

/** Returns 0 or -errno. */
export function clone(task: Task, serial: u32, pid: i32, flags: i32, watched: bool): i32 {
  beginTimed(task, serial);
  const refusal = refuseClone(task, flags);
  const child: Task | null = refusal ? null : cloneTask(task, pid, flags, watched);
  commitNaming(child);
  return child ? 0 : -(refusal || ENOMEM);
}

export function holdNamespaces(task: Task, serial: u32): void {
  beginAs(task, serial);
  commitNaming(holdNamespacesOf(task));
}

export function credentials(task: Task, serial: u32): void {
  beginAs(task, serial);
  emitCredentials(task);
  commit();
}

/** Returns the id that the caller has afterwards. A thread ends its process's first one, and takes its id. */
export function exec(task: Task, serial: u32): i32 {
  beginTimed(task, serial);
  const leader = leaderOf(task);
  if (leader) {
    exitTask(leader);
    commit();
    beginTimed(task, serial);
  }
  execTask(task);
  return commitWith(task.tid);
}

export function exit(task: Task, serial: u32): void {
  beginTimed(task, serial);
  exitTask(task);
  commit();
}

/** Throws if the process has exited. */
export function requireAlive(task: Task, serial: u32): void {
  while (!callerSettled(task, serial, beginRead())) retry();
}

export function setCredentials(task: Task, serial: u32): void {
  beginAs(task, serial);
  takeCredentials(task);
  commit();
}

/** An id as the process's own user namespace shows it. */
export function identity(task: Task, serial: u32, which: Identity): u32 {
  beginAs(task, serial);
  if (which == Identity.Process) return commitWith(task.pid);
  if (which == Identity.Group) return commitWith(shownId(task.userNamespace, IdKind.Group, task.gid));
  return commitWith(shownId(task.userNamespace, IdKind.User, which == Identity.User ? task.uid : task.account.uid));
}

export function unshare(task: Task, serial: u32, flags: i32): i32 {
  beginTimed(task, serial);
  return commitWith(unshareNamespaces(task, flags));
}

export function setns(task: Task, serial: u32, other: Task, otherSerial: u32, flags: i32): i32 {
  beginTimed(task, serial);
  return commitWith(other.serial == otherSerial ? joinNamespaces(task, other, flags) : -ESRCH);
}
