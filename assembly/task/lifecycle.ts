// spawn, fork, exec and exit.

import { releaseNamespace, retainNamespace } from '../ipc/namespace';
import { firstEndingAbove, highestEnd } from '../mm/tree';
import { AbiId, Failure, Table } from '../shared/protocol';
import { addMapping, noteAttach, removeMapping } from '../shm/mappings';
import { disownSegments } from '../shm/sweep';
import { addressOf } from '../store/layout';
import { hasRoom } from '../store/pool';
import { roots } from '../store/roots';
import { releaseWords, retainWords } from '../store/words';
import { checkpoint, intend, Operation } from '../sync/intent';
import { abandon } from '../sync/transaction';
import { Account, openAccount, releaseAccount, retainAccount } from './accounts';
import { takeCredentials } from './credentials';
import { createTask, freeTask, nextFreePid, Task, taskWithPid } from './task';

const DEFAULT_ID: u32 = 1000;
const DEFAULT_MEMLOCK: u64 = 8 << 20;

/** `pid` 0 asks for the next free one. */
function admitTask(pid: i32, abi: AbiId): Task {
  if (pid != 0 && taskWithPid(pid)) abandon(Failure.PidInUse, pid);
  if (!hasRoom(Table.Tasks)) abandon(Failure.TableFull, Table.Tasks);
  return createTask(pid != 0 ? pid : nextFreePid(), abi);
}

/** Starts a process in the initial namespaces, with the credentials in the call's input. */
export function spawnTask(pid: i32, abi: AbiId): Task {
  const task = admitTask(pid, abi);
  const account = openAccount(roots().initialUserNamespace, DEFAULT_ID);
  if (!account) abandon(Failure.TableFull, Table.Accounts);
  task.namespace = retainNamespace(roots().initialNamespace);
  task.userNamespace = roots().initialUserNamespace;
  task.account = changetype<Account>(account);
  task.uid = DEFAULT_ID;
  task.gid = DEFAULT_ID;
  task.groups = null;
  task.capabilities = 0;
  task.memlock = DEFAULT_MEMLOCK;
  takeCredentials(task);
  return task;
}

function countMappings(task: Task): u32 {
  let count: u32 = 0;
  for (let mapping = firstEndingAbove(task, 0); mapping; mapping = firstEndingAbove(task, mapping!.end)) count++;
  return count;
}

/** Copies the parent's mappings that the child does not have yet. Linux names the parent as the attacher. */
export function inheritMappings(parent: Task, child: Task): void {
  let mapping = firstEndingAbove(parent, highestEnd(child));
  for (; mapping; mapping = firstEndingAbove(parent, mapping!.end)) {
    noteAttach(mapping.segment, parent);
    addMapping(child, mapping.segment, mapping.start, mapping.end, mapping.data, mapping.flags);
    checkpoint();
  }
}

export function forkTask(parent: Task, pid: i32, watched: bool): Task {
  if (!hasRoom(Table.Mappings, countMappings(parent))) abandon(Failure.TableFull, Table.Mappings);
  const child = admitTask(pid, parent.abi);
  child.watched = watched;
  child.namespace = retainNamespace(parent.namespace);
  child.userNamespace = parent.userNamespace;
  child.account = retainAccount(parent.account);
  child.uid = parent.uid;
  child.gid = parent.gid;
  child.groups = retainWords(parent.groups);
  child.capabilities = parent.capabilities;
  child.memlock = parent.memlock;
  intend(Operation.Fork, addressOf(parent), addressOf(child));
  inheritMappings(parent, child);
  return child;
}

export function detachAll(task: Task): void {
  for (let mapping = firstEndingAbove(task, 0); mapping; mapping = firstEndingAbove(task, 0)) {
    removeMapping(task, mapping);
    checkpoint();
  }
}

export function execTask(task: Task): void {
  intend(Operation.Exec, addressOf(task));
  detachAll(task);
}

export function finishExit(task: Task): void {
  detachAll(task);
  disownSegments(task);
  releaseNamespace(task.namespace);
  releaseWords(task.groups);
  releaseAccount(task.account);
  freeTask(task);
}

export function exitTask(task: Task): void {
  intend(Operation.Exit, addressOf(task));
  finishExit(task);
}
