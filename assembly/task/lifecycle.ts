// spawn, clone, exec and exit.

import { releaseNamespace, retainNamespace } from '../ipc/namespace';
import { sleepersOf } from '../ipc/records';
import { endLoans } from '../map/lending';
import { createSpace, releaseSpace } from '../mm/space';
import { disownWindows, revoke } from '../mm/windows';
import { UndoList } from '../sem/undo';
import { CLONE_FILES, CLONE_NEWIPC, CLONE_NEWUSER, CLONE_SYSVSEM, CLONE_THREAD, CLONE_VM } from '../shared/constants';
import { EAGAIN, EINTR, EINVAL, ENOMEM, ERESTARTNOHAND } from '../shared/errno';
import { AbiId, Failure, PID_MAX, SleepingCall, Table } from '../shared/protocol';
import { copyPrivateMappings, inheritMappings, mappingsToInherit } from '../map/inherit';
import { detachAll } from '../map/mappings';
import {
  closeHandles,
  CLOSES_ON_EXEC,
  ensureHandles,
  handlesOf,
  inheritHandles,
  leaveHandles,
  prepareHandles,
  shareHandles,
} from '../shmem/handles';
import { disownSegments } from '../shm/sweep';
import { edit, rollBack, settle } from '../store/journal';
import { addressOf, FEW_BUCKETS, GUEST_BUCKETS_AT } from '../store/layout';
import { firstIn } from '../store/list';
import { hasRoom } from '../store/pool';
import { checkpoint, fulfil, intend, Operation } from '../sync/intent';
import { abandon } from '../sync/lock';
import { Sleeper, wake, wakeAll } from '../sync/sleepers';
import { copyCredentials, releaseCredentials, setDefaultCredentials, takeCredentials } from '../user/credentials';
import { firstGuestIn, forgetGuest, makeGuest } from './guests';
import { initialNamespace } from './namespaces';
import {
  becomeLeader,
  createTask,
  freeTask,
  leaveSemaphores,
  nextFreePid,
  shareSpace,
  shareUndoList,
  Task,
  taskWithPid,
  undoListOf,
} from './task';
import { enterNewNamespaces, refuseNewNamespaces } from './unshare';

const SHARES_HANDLES = CLONE_FILES | CLONE_THREAD;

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

/** The errno with which clone(2) refuses, or 0. */
export function refuseClone(parent: Task, flags: i32): i32 {
  if (flags & CLONE_THREAD && (!(flags & CLONE_VM) || flags & CLONE_NEWUSER)) return EINVAL;
  if (!hasRoom(Table.Tasks)) return EAGAIN;
  const refusal = refuseNewNamespaces(parent, flags);
  if (refusal) return refusal;
  if (flags & CLONE_NEWIPC && flags & CLONE_SYSVSEM) return EINVAL;
  if (!(flags & CLONE_VM) && !hasRoom(Table.Mappings, mappingsToInherit(parent.space))) return ENOMEM;
  if (flags & SHARES_HANDLES && !ensureHandles(parent)) return ENOMEM;
  return flags & CLONE_SYSVSEM && !undoListOf(parent) ? ENOMEM : 0;
}

function copyTask(parent: Task, pid: i32, flags: i32, watched: bool): Task {
  const child = admitTask(pid);
  if (flags & CLONE_VM) shareSpace(child, parent);
  else child.space = createSpace(parent.space.abi, watched);
  child.namespace = retainNamespace(parent.namespace);
  copyCredentials(parent, child);
  return child;
}

/** The long part of a clone. Without room for the child's private pages, it ends the child. It can be run again. */
export function finishClone(parent: Task, child: Task): bool {
  const copiesSpace = child.space != parent.space;
  if (copiesSpace && !copyPrivateMappings(parent, child)) {
    settle(Operation.Exit);
    exitTask(child);
    return false;
  }
  if (copiesSpace) inheritMappings(parent, child);
  if (child.handles != parent.handles) inheritHandles(parent, child);
  return true;
}

/**
 * With no flags this is fork(2), which throws if a table is full. Null if the memory is. Precondition for any others:
 * `refuseClone` gave 0.
 */
export function cloneTask(parent: Task, pid: i32, flags: i32, watched: bool): Task | null {
  if (!flags && !hasRoom(Table.Mappings, mappingsToInherit(parent.space))) abandon(Failure.TableFull, Table.Mappings);
  const child = copyTask(parent, pid, flags, watched);
  if (flags & CLONE_THREAD) child.pid = parent.pid;
  if (flags & CLONE_SYSVSEM) shareUndoList(child, changetype<UndoList>(parent.undoList));
  if (flags & SHARES_HANDLES) shareHandles(child, handlesOf(parent));
  else if (!prepareHandles(parent, child)) {
    rollBack();
    return null;
  }
  enterNewNamespaces(child, flags);
  // The child comes first, so that the intent also serves for its exit.
  intend(Operation.Fork, addressOf(child), addressOf(parent));
  return finishClone(parent, child) ? child : null;
}

/** A stand-in that only keeps the namespaces of `task` alive. Its id lies above every pid. */
export function holdNamespacesOf(task: Task): Task {
  let id = PID_MAX + 1;
  while (taskWithPid(id)) id++;
  return copyTask(task, id, 0, false);
}

/** A guest with the credentials and namespaces of its emulator. Null if there is no room, and the call must be undone. */
export function spawnGuestTask(emulator: Task, abi: AbiId): Task | null {
  const guest = copyTask(emulator, 0, 0, true);
  guest.space.abi = abi;
  return makeGuest(emulator, guest) ? guest : null;
}

/** Guests and loans end with the last thread of their emulator. Precondition: no operation is unfinished. */
function stopEmulating(task: Task): void {
  if (!task.space.emulates || task.space.references > 1) return;
  for (let bucket = GUEST_BUCKETS_AT; bucket < GUEST_BUCKETS_AT + FEW_BUCKETS * 4; bucket += 4) {
    for (let record = firstGuestIn(bucket); record;) {
      if (record.emulator != task.space) {
        record = record.link;
        continue;
      }
      exitTask(record.task);
      fulfil();
      record = firstGuestIn(bucket);
    }
  }
  endLoans(task);
  edit(task.space).emulates = 0;
}

/** The mappings go with the last process that uses them. */
function leaveSpace(task: Task): void {
  if (task.space.references == 1) detachAll(task);
  else revoke(task.space);
}

export function execTask(task: Task): void {
  stopEmulating(task);
  intend(Operation.Exec, addressOf(task));
  becomeLeader(task);
  wakeAll(sleepersOf(task), -EINTR);
  closeHandles(handlesOf(task), CLOSES_ON_EXEC);
  leaveSpace(task);
  const space = task.space;
  if (space.references == 1) return;
  releaseSpace(space);
  edit(task).space = createSpace(space.abi, space.watched != 0);
  task.space.spread = space.spread;
}

/** After a stop, Linux makes every call again but semop. */
export function interruptTask(task: Task, stops: bool): void {
  intend(Operation.Interrupt, addressOf(task)).flags = stops;
  for (let sleeper = firstIn<Sleeper>(sleepersOf(task)); sleeper; sleeper = firstIn<Sleeper>(sleepersOf(task))) {
    wake(sleeper, stops && sleeper.call != SleepingCall.semop ? -ERESTARTNOHAND : -EINTR);
    checkpoint();
  }
}

export function exitTask(task: Task): void {
  stopEmulating(task);
  intend(Operation.Exit, addressOf(task));
  leaveSemaphores(task);
  leaveHandles(task);
  leaveSpace(task);
  if (task.space.windowed && task.space.references == 1) disownWindows(task.space);
  disownSegments(task);
  releaseSpace(task.space);
  releaseNamespace(task.namespace);
  releaseCredentials(task);
  forgetGuest(task);
  freeTask(task);
}
