// Entry points for processes, namespaces and /proc. A call that names a process to the host emits its handle.

import { emit } from '../host';
import { listMappings, listPages, listSegments } from '../inspect/listing';
import { ENOENT, ESRCH } from '../shared/errno';
import { AbiId, Identity, IdFile, Sysctl } from '../shared/protocol';
import { readSysctl, refuseSysctl, writeSysctl } from '../shm/sysctl';
import { addressOf } from '../store/layout';
import { edit } from '../sync/journal';
import { beginRead, callerSettled, retry } from '../sync/reader';
import { begin, beginAs, beginTimed, commit, commitWith } from '../sync/transaction';
import { takeCredentials } from '../task/credentials';
import { readIdFile, writeIdMap, writeSetgroups } from '../task/idfiles';
import { execTask, exitTask, forkTask, spawnTask } from '../task/lifecycle';
import { Task, taskWithPid } from '../task/task';
import { joinNamespaces, unshareNamespaces } from '../task/unshare';
import { IdKind, shownId } from '../task/userns';

function commitNaming(task: Task | null): void {
  if (task) {
    emit(<f64>addressOf(task));
    emit(<i32>task.serial);
    emit(task.pid);
    emit(task.abi);
  }
  commit();
}

export function spawn(pid: i32, abi: AbiId): void {
  begin();
  commitNaming(spawnTask(pid, abi));
}

export function findProcess(pid: i32): void {
  begin();
  commitNaming(taskWithPid(pid));
}

export function fork(task: Task, serial: u32, pid: i32, watched: bool): void {
  beginTimed(task, serial);
  commitNaming(forkTask(task, pid, watched));
}

export function exec(task: Task, serial: u32): void {
  beginTimed(task, serial);
  execTask(task);
  commit();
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
  if (which == Identity.Group) return commitWith(shownId(task.userNamespace, IdKind.Group, task.gid));
  return commitWith(shownId(task.userNamespace, IdKind.User, which == Identity.User ? task.uid : task.account.uid));
}

export function watchMappings(task: Task, serial: u32): void {
  beginAs(task, serial);
  edit(task).watched = 1;
  commit();
}

export function unshare(task: Task, serial: u32, flags: i32): i32 {
  beginAs(task, serial);
  return commitWith(unshareNamespaces(task, flags));
}

export function setns(task: Task, serial: u32, other: Task, otherSerial: u32, flags: i32): i32 {
  beginAs(task, serial);
  return commitWith(other.serial == otherSerial ? joinNamespaces(task, other, flags) : -ESRCH);
}

export function segments(task: Task, serial: u32): void {
  beginAs(task, serial);
  listSegments(task);
  commit();
}

export function mappings(task: Task, serial: u32): void {
  beginAs(task, serial);
  listMappings(task);
  commit();
}

export function pageStates(task: Task, serial: u32, id: i32): i32 {
  beginAs(task, serial);
  return commitWith(listPages(task, id));
}

export function getSysctl(task: Task, serial: u32, name: Sysctl): u64 {
  beginAs(task, serial);
  return commitWith(readSysctl(task, name));
}

/** The outcome of opening the file for writing. */
export function openSysctl(task: Task, serial: u32, name: Sysctl): i32 {
  beginAs(task, serial);
  return commitWith(-refuseSysctl(task, name));
}

export function setSysctl(task: Task, serial: u32, name: Sysctl, value: u64, negative: bool): i32 {
  beginAs(task, serial);
  return commitWith(writeSysctl(task, name, value, negative));
}

export function getIdFile(task: Task, serial: u32, pid: i32, file: IdFile): i32 {
  beginAs(task, serial);
  const target = taskWithPid(pid);
  if (target) readIdFile(task, target, file);
  return commitWith(target ? 0 : -ENOENT);
}

/** `value` is the switch for setgroups, and the number of lines for a map. */
export function setIdFile(task: Task, serial: u32, pid: i32, file: IdFile, value: i32): i32 {
  beginAs(task, serial);
  const target = taskWithPid(pid);
  if (!target) return commitWith(-ENOENT);
  return commitWith(
    file == IdFile.setgroups ? writeSetgroups(task, target, value) : writeIdMap(task, target, file, value),
  );
}
