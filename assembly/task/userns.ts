// User namespaces, and translating ids between them and the kernel's own.

import { OVERFLOW_ID, Table } from '../shared/protocol';
import { allocate, release } from '../store/pool';
import { Cell, MAX_CELLS, releaseWords, wordAt } from '../store/words';
import { edit } from '../sync/journal';
import { Account, releaseAccount } from './accounts';
import { Versioned } from '../sync/state';

export const INVALID_ID: u32 = u32.MAX_VALUE;
export const MAX_NESTING: u32 = 33;

// A line of an id map is three words.
export const INSIDE: u32 = 0;
export const OUTSIDE: u32 = 1;
export const COUNT: u32 = 2;
export const LINE_WORDS: u32 = 3;

@unmanaged
export class UserNamespace extends Versioned {
  link: usize;
  /** Accounts in it and IPC namespaces it governs; a process holds it through its account. 0 in a free slot. */
  references: u32;
  level: u32;
  /** The account, in the parent namespace, of the effective user who made it. Null for the initial one. */
  creator: Account | null;
  creatorMemlock: u64;
  /** Each is written once. The outside ids are kept as the kernel's own. */
  uidMap: Cell | null;
  gidMap: Cell | null;
  setgroupsAllowed: u32;
  /** Whether the creator had CAP_SETFCAP, which mapping root from inside requires. */
  mayMapRoot: u32;
}

/** Returns it with one reference, and takes over the caller's reference to `creator`. Precondition: there is room. */
export function createUserNamespace(creator: Account | null): UserNamespace {
  const created = allocate<UserNamespace>(Table.UserNamespaces);
  created.references = 1;
  created.level = creator ? creator.userNamespace.level + 1 : 0;
  created.creator = creator;
  created.creatorMemlock = u64.MAX_VALUE;
  created.uidMap = null;
  created.gidMap = null;
  created.setgroupsAllowed = creator ? creator.userNamespace.setgroupsAllowed : 1;
  created.mayMapRoot = 0;
  return created;
}

export function parentOf(userNamespace: UserNamespace): UserNamespace | null {
  const creator = userNamespace.creator;
  return creator ? creator.userNamespace : null;
}

export function retainUserNamespace(userNamespace: UserNamespace): UserNamespace {
  edit(userNamespace);
  userNamespace.references++;
  return userNamespace;
}

export function releaseUserNamespace(userNamespace: UserNamespace): void {
  edit(userNamespace);
  if (--userNamespace.references > 0) return;
  releaseWords(userNamespace.uidMap);
  releaseWords(userNamespace.gidMap);
  release(Table.UserNamespaces, userNamespace);
  releaseAccount(changetype<Account>(userNamespace.creator));
}

/** Takes `count` ids from column `from` of a map to the other column. They must lie within one line. */
function throughMap(map: Cell | null, from: u32, id: u32, count: u32): u32 {
  let cell = map;
  for (let walked: u32 = 0; cell && walked < MAX_CELLS; walked++) {
    for (let line: u32 = 0; line < cell.count; line += LINE_WORDS) {
      const distance = id - wordAt(cell, line + from);
      if (<u64>distance + count <= wordAt(cell, line + COUNT)) return wordAt(cell, line + (from ^ 1)) + distance;
    }
    cell = cell.link;
  }
  return INVALID_ID;
}

export enum IdKind {
  User,
  Group,
}

/** @inline */
export function mapOf(userNamespace: UserNamespace, kind: IdKind): Cell | null {
  return kind == IdKind.User ? userNamespace.uidMap : userNamespace.gidMap;
}

/** The kernel's id for one seen in `userNamespace`, or INVALID_ID. @inline */
export function toKernelId(userNamespace: UserNamespace, kind: IdKind, id: u32, count: u32 = 1): u32 {
  return userNamespace.level == 0 ? id : throughMap(mapOf(userNamespace, kind), INSIDE, id, count);
}

/** A kernel id as seen in `userNamespace`, or INVALID_ID. */
export function fromKernelId(userNamespace: UserNamespace, kind: IdKind, id: u32): u32 {
  return userNamespace.level == 0 ? id : throughMap(mapOf(userNamespace, kind), OUTSIDE, id, 1);
}

export function shownId(userNamespace: UserNamespace, kind: IdKind, id: u32): u32 {
  const seen = fromKernelId(userNamespace, kind, id);
  return seen == INVALID_ID ? OVERFLOW_ID : seen;
}
