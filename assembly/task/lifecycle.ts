// spawn, fork, exec and exit.

import { releaseNamespace, retainNamespace } from '../ipc/namespace';
import { sleepersOf } from '../ipc/records';
import { createSpace, releaseSpace } from '../mm/space';
import { EINTR } from '../shared/errno';
import { AbiId, Failure, Table } from '../shared/protocol';
import { detachAll, inheritMappings, mappingsToInherit } from '../shm/mappings';
import { disownSegments } from '../shm/sweep';
import { addressOf } from '../store/layout';
import { hasRoom } from '../store/pool';
import { intend, Operation } from '../sync/intent';
import { abandon } from '../sync/lock';
import { wakeAll } from '../sync/sleepers';
import { copyCredentials, releaseCredentials, setDefaultCredentials, takeCredentials } from '../user/credentials';
import { initialNamespace } from './namespaces';
import { createTask, freeTask, leaveSemaphores, nextFreePid, Task, taskWithPid } from './task';

/** `pid` 0 asks for the next free one. */
function admitTask(pid: i32): Task {
  if (pid != 0 && taskWithPid(pid)) abandon(Failure.PidInUse, pid);
  if (!hasRoom(Table.Tasks)) abandon(Failure.TableFull, Table.Tasks);
  return createTask(pid != 0 ? pid : nextFreePid());
}

/** Starts a process in the initial namespaces, with the credentials in the call's input. */
export function spawnTask(pid: i32, abi: AbiId): Task {
  const task = admitTask(pid);
  task.space = createSpace(abi, false);
  task.namespace = retainNamespace(initialNamespace());
  setDefaultCredentials(task);
  takeCredentials(task);
  return task;
}

export function forkTask(parent: Task, pid: i32, watched: bool): Task {
  if (!hasRoom(Table.Mappings, mappingsToInherit(parent.space))) abandon(Failure.TableFull, Table.Mappings);
  const child = admitTask(pid);
  child.space = createSpace(parent.space.abi, watched);
  child.namespace = retainNamespace(parent.namespace);
  copyCredentials(parent, child);
  intend(Operation.Fork, addressOf(parent), addressOf(child));
  inheritMappings(parent, child);
  return child;
}

export function execTask(task: Task): void {
  intend(Operation.Exec, addressOf(task));
  wakeAll(sleepersOf(task), -EINTR);
  detachAll(task);
}

export function interruptTask(task: Task): void {
  intend(Operation.Interrupt, addressOf(task));
  wakeAll(sleepersOf(task), -EINTR);
}

export function exitTask(task: Task): void {
  intend(Operation.Exit, addressOf(task));
  leaveSemaphores(task);
  detachAll(task);
  disownSegments(task);
  releaseSpace(task.space);
  releaseNamespace(task.namespace);
  releaseCredentials(task);
  freeTask(task);
}
