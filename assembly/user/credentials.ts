// Who a process is: its ids, groups and capabilities, and changing them.

import { emit, take } from '../shared/host';
import { Capability, Failure, NOT_GIVEN, Table, UNLIMITED } from '../shared/protocol';
import { Versioned } from '../store/epoch';
import { edit } from '../store/journal';
import { appendWord, Cell, containsWord, hasRoomForWords, releaseWords, retainWords, wordAt } from '../store/words';
import { abandon } from '../sync/lock';
import {
  Account,
  initialUserNamespace,
  MAX_NESTING,
  openAccount,
  releaseAccount,
  retainAccount,
  UserNamespace,
} from './accounts';
import { IdKind, INVALID_ID, shownId, toKernelId } from './idmaps';

export const ALL_CAPABILITIES: u64 = ((<u64>1) << (Capability.CheckpointRestore + 1)) - 1;

const DEFAULT_ID: u32 = 1000;
const DEFAULT_MEMLOCK: u64 = 8 << 20;

/** The first part of a process's record. Ids are those of the initial user namespace. Its stamp guards its groups. */
@unmanaged
export class Credentials extends Versioned {
  capabilities: u64;
  memlock: u64;
  uid: u32;
  gid: u32;
  groups: Cell | null;
  userNamespace: UserNamespace;
  /** Holds the real uid. */
  account: Account;
}

/** Precondition: `who` is being edited, and holds nothing. */
export function setDefaultCredentials(who: Credentials): void {
  const account = openAccount(initialUserNamespace(), DEFAULT_ID);
  if (!account) abandon(Failure.TableFull, Table.Accounts);
  who.userNamespace = initialUserNamespace();
  who.account = changetype<Account>(account);
  who.uid = DEFAULT_ID;
  who.gid = DEFAULT_ID;
  who.groups = null;
  who.capabilities = 0;
  who.memlock = DEFAULT_MEMLOCK;
}

/** Precondition: `to` is being edited, and holds nothing. */
export function copyCredentials(from: Credentials, to: Credentials): void {
  to.userNamespace = from.userNamespace;
  to.account = retainAccount(from.account);
  to.uid = from.uid;
  to.gid = from.gid;
  to.groups = retainWords(from.groups);
  to.capabilities = from.capabilities;
  to.memlock = from.memlock;
}

export function releaseCredentials(who: Credentials): void {
  releaseWords(who.groups);
  releaseAccount(who.account);
}

/** @inline */
export function inGroup(who: Credentials, gid: u32): bool {
  return who.gid == gid || (who.groups != null && containsWord(who.groups, gid));
}

/** A capability reaches down into nested namespaces, and whoever made a namespace has them all there. */
export function capableIn(who: Credentials, target: UserNamespace, capability: Capability): bool {
  let userNamespace = target;
  for (let climbed: u32 = 0; climbed <= MAX_NESTING; climbed++) {
    if (userNamespace == who.userNamespace) return bool((who.capabilities >> capability) & 1);
    const creator = userNamespace.creator;
    if (!creator) break;
    if (creator.userNamespace == who.userNamespace && creator.uid == who.uid) return true;
    userNamespace = creator.userNamespace;
  }
  return false;
}

/** Whether `who` holds a capability in the initial user namespace. @inline */
export function capable(who: Credentials, capability: Capability): bool {
  return who.userNamespace.level == 0 && bool((who.capabilities >> capability) & 1);
}

/** Whether `who` may read what ptrace(2) guards, such as the maps of `other`. */
export function mayInspect(who: Credentials, other: Credentials): bool {
  const alike = who.uid == other.uid && who.uid == other.account.uid && who.gid == other.gid;
  const covers = who.userNamespace == other.userNamespace && !(other.capabilities & ~who.capabilities);
  return (alike && covers) || capableIn(who, other.userNamespace, Capability.SysPtrace);
}

/** Emits what `takeCredentials` takes, without the number of groups. */
export function emitCredentials(who: Credentials): void {
  emit(shownId(who.userNamespace, IdKind.User, who.uid));
  emit(shownId(who.userNamespace, IdKind.Group, who.gid));
  emit(shownId(who.userNamespace, IdKind.User, who.account.uid));
  emit(<f64>who.capabilities);
  emit(who.memlock == u64.MAX_VALUE ? Infinity : <f64>who.memlock);
  for (let cell = who.groups; cell; cell = cell!.link)
    for (let i: u32 = 0; i < cell.count; i++) emit(shownId(who.userNamespace, IdKind.Group, wordAt(cell, i)));
}

/** Makes `who` the real user `ruid` of `userNamespace`. Returns false, changing nothing, if the table is full. */
export function moveAccount(who: Credentials, userNamespace: UserNamespace, ruid: u32): bool {
  const account = openAccount(userNamespace, ruid);
  if (!account) return false;
  const previous = who.account;
  edit(who).account = changetype<Account>(account);
  who.userNamespace = userNamespace;
  releaseAccount(previous);
  return true;
}

function kernelIdFor(who: Credentials, kind: IdKind, given: f64): u32 {
  const id = toKernelId(who.userNamespace, kind, <u32>given);
  if (id == INVALID_ID) abandon(Failure.UnmappedId, given);
  return id;
}

function takeGroups(who: Credentials, count: u32): Cell | null {
  if (!hasRoomForWords(count)) abandon(Failure.TableFull, Table.Cells);
  let groups: Cell | null = null;
  for (let i: u32 = 0; i < count; i++) groups = appendWord(groups, kernelIdFor(who, IdKind.Group, take()));
  return groups;
}

/**
 * Applies the call's input: uid, gid, ruid, capabilities, memlock, the number of groups, the groups. Each may be
 * NOT_GIVEN. A new uid brings the real uid along, and capabilities come and go with root as under setuid(2).
 */
export function takeCredentials(who: Credentials): void {
  const uid = take();
  const gid = take();
  const ruid = take();
  const capabilities = take();
  const memlock = take();
  const groupCount = take();

  edit(who);
  if (uid != NOT_GIVEN) {
    if (uid == 0) who.capabilities = ALL_CAPABILITIES;
    else if (who.uid == toKernelId(who.userNamespace, IdKind.User, 0)) who.capabilities = 0;
    who.uid = kernelIdFor(who, IdKind.User, uid);
  }
  if (gid != NOT_GIVEN) who.gid = kernelIdFor(who, IdKind.Group, gid);
  if (capabilities != NOT_GIVEN) who.capabilities = <u64>capabilities;
  if (memlock != NOT_GIVEN) who.memlock = memlock == UNLIMITED ? u64.MAX_VALUE : <u64>memlock;
  if (groupCount != NOT_GIVEN) {
    const groups = takeGroups(who, <u32>groupCount);
    releaseWords(who.groups);
    who.groups = groups;
  }
  const real = ruid != NOT_GIVEN ? ruid : uid;
  if (real != NOT_GIVEN && !moveAccount(who, who.userNamespace, kernelIdFor(who, IdKind.User, real))) {
    abandon(Failure.TableFull, Table.Accounts);
  }
}
