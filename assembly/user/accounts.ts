// User namespaces, and one account for each real user of each. They keep each other alive: an account holds its
// namespace, and a namespace the account that made it.

import { Table } from '../shared/protocol';
import { Versioned } from '../store/epoch';
import { bucketFor, chain, unchain } from '../store/hash';
import { edit } from '../store/journal';
import { ACCOUNT_BUCKETS, ACCOUNT_BUCKETS_AT, addressOf, PAGE_SHIFT } from '../store/layout';
import { allocate, hasRoom, release, slotAt } from '../store/pool';
import { Cell, releaseWords } from '../store/words';

export const MAX_NESTING: u32 = 33;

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

/** What RLIMIT_MEMLOCK is measured against. */
@unmanaged
export class Account {
  link: Account | null;
  /** Processes, locked segments and the user namespaces that this user made. 0 in a free slot. */
  references: u32;
  userNamespace: UserNamespace;
  uid: u32;
  /** Includes what is locked from within user namespaces that this user made. */
  lockedPages: u32;
}

/** The first to be made, and never freed. @inline */
export function initialUserNamespace(): UserNamespace {
  return slotAt<UserNamespace>(Table.UserNamespaces, 0);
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

function bucketOf(userNamespace: UserNamespace, uid: u32): usize {
  return bucketFor(ACCOUNT_BUCKETS_AT, ACCOUNT_BUCKETS, addressOf(userNamespace), uid);
}

export function findAccount(userNamespace: UserNamespace, uid: u32): Account | null {
  let account = changetype<Account | null>(load<usize>(bucketOf(userNamespace, uid)));
  while (account && (account.uid != uid || account.userNamespace != userNamespace)) account = account.link;
  return account;
}

export function retainAccount(account: Account): Account {
  edit(account);
  account.references++;
  return account;
}

/** Returns a new reference, or null if the table is full. */
export function openAccount(userNamespace: UserNamespace, uid: u32): Account | null {
  const existing = findAccount(userNamespace, uid);
  if (existing) return retainAccount(existing);
  if (!hasRoom(Table.Accounts)) return null;
  const account = allocate<Account>(Table.Accounts);
  account.references = 1;
  account.userNamespace = retainUserNamespace(userNamespace);
  account.uid = uid;
  account.lockedPages = 0;
  chain(bucketOf(userNamespace, uid), account);
  return account;
}

function closeAccount(account: Account): void {
  unchain(bucketOf(account.userNamespace, account.uid), account);
  release(Table.Accounts, account);
  releaseUserNamespace(account.userNamespace);
}

export function releaseAccount(account: Account): void {
  edit(account);
  if (--account.references == 0) closeAccount(account);
}

/** Adds `pages` and `references`, either of which may be negative, to an account; the pages go up its line too. @inline */
export function adjustAccount(account: Account, pages: i32, references: i32): void {
  edit(account);
  account.lockedPages += pages;
  account.references += references;
  for (let above = account.userNamespace.creator; above; above = above!.userNamespace.creator) {
    edit(above);
    above.lockedPages += pages;
  }
  if (account.references == 0) closeAccount(account);
}

/** Whether `pages` more stay within `limit` bytes, and within the limits of the namespaces' creators. @inline */
export function withinLockLimit(account: Account, pages: u32, limit: u64): bool {
  if (<u64>account.lockedPages + pages > limit >> PAGE_SHIFT) return false;
  let inner = account.userNamespace;
  for (let above = inner.creator; above; above = inner.creator) {
    // Linux compares pages with the creator's limit in bytes here.
    if (<u64>above.lockedPages + pages > inner.creatorMemlock) return false;
    inner = above.userNamespace;
  }
  return true;
}
