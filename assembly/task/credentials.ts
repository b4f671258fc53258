// Capabilities, groups, and changing who a process is.

import { take } from '../host';
import { Capability, Failure, NOT_GIVEN, Table, UNLIMITED } from '../shared/protocol';
import { appendWord, Cell, containsWord, hasRoomForWords, releaseWords } from '../store/words';
import { edit } from '../sync/journal';
import { abandon } from '../sync/transaction';
import { Account, openAccount, releaseAccount } from './accounts';
import { Task } from './task';
import { IdKind, INVALID_ID, MAX_NESTING, toKernelId, UserNamespace } from './userns';

export const ALL_CAPABILITIES: u64 = ((<u64>1) << (Capability.CheckpointRestore + 1)) - 1;

/** @inline */
export function inGroup(task: Task, gid: u32): bool {
  return task.gid == gid || (task.groups != null && containsWord(task.groups, gid));
}

/** A capability reaches down into nested namespaces, and whoever made a namespace has them all there. */
export function capableIn(task: Task, target: UserNamespace, capability: Capability): bool {
  let userNamespace = target;
  for (let climbed: u32 = 0; climbed <= MAX_NESTING; climbed++) {
    if (userNamespace == task.userNamespace) return bool((task.capabilities >> capability) & 1);
    const creator = userNamespace.creator;
    if (!creator) break;
    if (creator.userNamespace == task.userNamespace && creator.uid == task.uid) return true;
    userNamespace = creator.userNamespace;
  }
  return false;
}

/** Whether `task` holds a capability in the initial user namespace. @inline */
export function capable(task: Task, capability: Capability): bool {
  return task.userNamespace.level == 0 && bool((task.capabilities >> capability) & 1);
}

/** Makes `task` the real user `ruid` of `userNamespace`. Returns false, changing nothing, if the table is full. */
export function moveAccount(task: Task, userNamespace: UserNamespace, ruid: u32): bool {
  const account = openAccount(userNamespace, ruid);
  if (!account) return false;
  const previous = task.account;
  edit(task).account = changetype<Account>(account);
  task.userNamespace = userNamespace;
  releaseAccount(previous);
  return true;
}

function kernelIdFor(task: Task, kind: IdKind, given: f64): u32 {
  const id = toKernelId(task.userNamespace, kind, <u32>given);
  if (id == INVALID_ID) abandon(Failure.UnmappedId, given);
  return id;
}

function takeGroups(task: Task, count: u32): Cell | null {
  if (!hasRoomForWords(count)) abandon(Failure.TableFull, Table.Cells);
  let groups: Cell | null = null;
  for (let i: u32 = 0; i < count; i++) groups = appendWord(groups, kernelIdFor(task, IdKind.Group, take()));
  return groups;
}

/**
 * Applies the call's input: uid, gid, ruid, capabilities, memlock, the number of groups, the groups. Each may be
 * NOT_GIVEN. A new uid brings the real uid along, and capabilities come and go with root as under setuid(2).
 */
export function takeCredentials(task: Task): void {
  const uid = take();
  const gid = take();
  const ruid = take();
  const capabilities = take();
  const memlock = take();
  const groupCount = take();

  edit(task);
  if (uid != NOT_GIVEN) {
    if (uid == 0) task.capabilities = ALL_CAPABILITIES;
    else if (task.uid == toKernelId(task.userNamespace, IdKind.User, 0)) task.capabilities = 0;
    task.uid = kernelIdFor(task, IdKind.User, uid);
  }
  if (gid != NOT_GIVEN) task.gid = kernelIdFor(task, IdKind.Group, gid);
  if (capabilities != NOT_GIVEN) task.capabilities = <u64>capabilities;
  if (memlock != NOT_GIVEN) task.memlock = memlock == UNLIMITED ? u64.MAX_VALUE : <u64>memlock;
  if (groupCount != NOT_GIVEN) {
    const groups = takeGroups(task, <u32>groupCount);
    releaseWords(task.groups);
    task.groups = groups;
  }
  const real = ruid != NOT_GIVEN ? ruid : uid;
  if (real != NOT_GIVEN && !moveAccount(task, task.userNamespace, kernelIdFor(task, IdKind.User, real))) {
    abandon(Failure.TableFull, Table.Accounts);
  }
}
