// IPC namespaces. The directory of the id table (ids.ts) follows each record.

import { Table } from '../shared/protocol';
import { allocate, release } from '../store/pool';
import { roots } from '../store/roots';
import { addressOf } from '../store/layout';
import { edit, put } from '../sync/journal';
import { Versioned } from '../sync/state';
import { releaseUserNamespace, retainUserNamespace, UserNamespace } from '../task/userns';

const DEFAULT_SHMMNI: u32 = 4096;
const DEFAULT_SHMMAX: u64 = u64.MAX_VALUE - (1 << 24);

@unmanaged
export class Namespace extends Versioned {
  link: Namespace | null;
  /** Where capabilities over this namespace are judged. Null in a free slot. */
  governor: UserNamespace | null;
  /** Processes in it, and mappings of its segments: either keeps it alive. */
  references: u32;

  // Ids.
  used: u32;
  highestIndex: i32;
  lastIndex: i32;
  sequence: u32;
  /** The id that the next object asks for, or -1. */
  nextId: i32;

  // Shared memory: totals in pages, then the sysctls.
  totalPages: u32;
  residentPages: u32;
  swappedPages: u32;
  shmmni: u32;
  shmmax: u64;
  shmall: u64;
  forceRemoval: u32;
}

/** @inline */
export function governorOf(namespace: Namespace): UserNamespace {
  return changetype<UserNamespace>(namespace.governor);
}

/** Returns it with one reference. Precondition: there is room. */
export function createNamespace(governor: UserNamespace): Namespace {
  const namespace = allocate<Namespace>(Table.IpcNamespaces);
  namespace.governor = retainUserNamespace(governor);
  namespace.references = 1;
  namespace.used = 0;
  namespace.highestIndex = -1;
  namespace.lastIndex = -1;
  namespace.sequence = 0;
  namespace.nextId = -1;
  namespace.totalPages = 0;
  namespace.residentPages = 0;
  namespace.swappedPages = 0;
  namespace.shmmni = DEFAULT_SHMMNI;
  namespace.shmmax = DEFAULT_SHMMAX;
  namespace.shmall = DEFAULT_SHMMAX;
  namespace.forceRemoval = 0;
  return namespace;
}

/** Readers do not look at the count, so this leaves the stamp alone and never makes them retry. @inline */
function setReferences(namespace: Namespace, count: u32): void {
  put<u32>(addressOf(namespace) + offsetof<Namespace>('references'), count);
}

/** @inline */
export function retainNamespace(namespace: Namespace): Namespace {
  setReferences(namespace, namespace.references + 1);
  return namespace;
}

function condemn(namespace: Namespace): void {
  edit(namespace).link = roots().deadNamespaces;
  edit(roots()).deadNamespaces = namespace;
}

/** The last reference only queues the namespace: emptying it is too long a job to do in the middle of another. @inline */
export function releaseNamespace(namespace: Namespace): void {
  setReferences(namespace, namespace.references - 1);
  if (namespace.references == 0) condemn(namespace);
}

export function setForceRemoval(namespace: Namespace, value: u32): void {
  edit(roots());
  roots().forcingNamespaces += value - namespace.forceRemoval;
  edit(namespace).forceRemoval = value;
}

/** Precondition: it has no objects and no id leaves. */
export function freeNamespace(namespace: Namespace): void {
  setForceRemoval(namespace, 0);
  releaseUserNamespace(governorOf(namespace));
  namespace.governor = null;
  release(Table.IpcNamespaces, namespace);
}
