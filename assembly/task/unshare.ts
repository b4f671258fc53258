// unshare(2) and setns(2), for IPC and user namespaces.

import { governorOf, Namespace, releaseNamespace, retainNamespace } from '../ipc/namespace';
import { CLONE_NEWIPC, CLONE_NEWUSER, CLONE_SYSVSEM } from '../shared/constants';
import { EINVAL, ENOMEM, ENOSPC, EPERM } from '../shared/errno';
import { Capability, Table } from '../shared/protocol';
import { disownSegments } from '../shm/sweep';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { hasRoom, slotAt, slotCount } from '../store/pool';
import { intend, Operation } from '../sync/intent';
import { createUserNamespace, MAX_NESTING, openAccount, releaseUserNamespace } from '../user/accounts';
import { ALL_CAPABILITIES, capableIn, moveAccount } from '../user/credentials';
import { fromKernelId, IdKind, INVALID_ID } from '../user/idmaps';
import { createNamespace } from './namespaces';
import { leaveSemaphores, Task } from './task';

const SUPPORTED_FLAGS = CLONE_NEWIPC | CLONE_NEWUSER;

/** The long part of a change of IPC namespace. The old one is kept, even if it is dead, until the commit. */
export function finishLeaving(task: Task, disowns: bool): void {
  intend(Operation.ChangeNamespace, addressOf(task)).flags = disowns;
  leaveSemaphores(task);
  if (disowns) disownSegments(task);
}

/** Takes over the caller's reference to `namespace`. */
function enterNamespace(task: Task, namespace: Namespace): void {
  releaseNamespace(task.namespace);
  edit(task).namespace = namespace;
}

function refuseNewUserNamespace(task: Task): i32 {
  const parent = task.userNamespace;
  if (parent.level == MAX_NESTING || !hasRoom(Table.UserNamespaces) || !hasRoom(Table.Accounts, 2)) return ENOSPC;
  const nameable =
    fromKernelId(parent, IdKind.User, task.uid) != INVALID_ID &&
    fromKernelId(parent, IdKind.Group, task.gid) != INVALID_ID;
  return nameable ? 0 : EPERM;
}

function enterNewUserNamespace(task: Task): void {
  const created = createUserNamespace(openAccount(task.userNamespace, task.uid));
  created.creatorMemlock = task.memlock;
  created.mayMapRoot = u32(capableIn(task, task.userNamespace, Capability.SetFcap));
  moveAccount(task, created, task.account.uid);
  task.capabilities = ALL_CAPABILITIES;
  releaseUserNamespace(created);
}

/** An errno, or 0. */
export function refuseNewNamespaces(task: Task, flags: i32): i32 {
  if (flags & CLONE_NEWUSER) {
    const refusal = refuseNewUserNamespace(task);
    if (refusal) return refusal;
  } else if (flags & CLONE_NEWIPC && !capableIn(task, task.userNamespace, Capability.SysAdmin)) {
    return EPERM;
  }
  return flags & CLONE_NEWIPC && !hasRoom(Table.IpcNamespaces) ? ENOSPC : 0;
}

export function enterNewNamespaces(task: Task, flags: i32): void {
  if (flags & CLONE_NEWUSER) enterNewUserNamespace(task);
  if (flags & CLONE_NEWIPC) enterNamespace(task, createNamespace(task.userNamespace));
}

/** Whether its thread group has another member. */
function isThreaded(task: Task): bool {
  for (let i: u32 = 0; task.space.references > 1 && i < slotCount(Table.Tasks); i++) {
    const other = slotAt<Task>(Table.Tasks, i);
    if (other.serial && other != task && other.pid == task.pid) return true;
  }
  return false;
}

export function unshareNamespaces(task: Task, flags: i32): i32 {
  if (flags & ~(SUPPORTED_FLAGS | CLONE_SYSVSEM) || (flags & CLONE_NEWUSER && isThreaded(task))) return -EINVAL;
  const refusal = refuseNewNamespaces(task, flags);
  if (refusal) return -refusal;
  enterNewNamespaces(task, flags);
  if (flags & (CLONE_NEWIPC | CLONE_SYSVSEM)) finishLeaving(task, (flags & CLONE_NEWIPC) != 0);
  return 0;
}

export function joinNamespaces(task: Task, other: Task, flags: i32): i32 {
  if (flags == 0 || flags & ~SUPPORTED_FLAGS) return -EINVAL;
  const userNamespace = flags & CLONE_NEWUSER ? other.userNamespace : task.userNamespace;
  // Joining one's own user namespace would be a way to regain capabilities.
  if (flags & CLONE_NEWUSER && (userNamespace == task.userNamespace || isThreaded(task))) return -EINVAL;
  if (!capableIn(task, userNamespace, Capability.SysAdmin)) return -EPERM;
  if (flags & CLONE_NEWIPC && !capableIn(task, governorOf(other.namespace), Capability.SysAdmin)) return -EPERM;

  if (flags & CLONE_NEWUSER) {
    if (!moveAccount(task, userNamespace, task.account.uid)) return -ENOMEM;
    task.capabilities = ALL_CAPABILITIES;
  }
  if (flags & CLONE_NEWIPC) {
    enterNamespace(task, retainNamespace(other.namespace));
    finishLeaving(task, false);
  }
  return 0;
}
