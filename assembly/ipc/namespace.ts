// The life of an IPC namespace. Its tables follow the record, and only task/namespaces.ts knows where.

import { Table } from '../shared/protocol';
import { edit, put, putField } from '../store/journal';
import { addressOf, IPC_ROOTS_AT } from '../store/layout';
import { allocate, release } from '../store/pool';
import { releaseUserNamespace, retainUserNamespace, UserNamespace } from '../user/accounts';

@unmanaged
export class Namespace {
  link: Namespace | null;
  /** Where capabilities over this namespace are judged. Null in a free slot. */
  governor: UserNamespace | null;
  /** Processes in it, and mappings of its segments: either keeps it alive. */
  references: u32;
}

/** Namespaces that nothing refers to any more. The list is emptied before each commit. @inline */
export function firstDeadNamespace(): Namespace | null {
  return changetype<Namespace | null>(load<usize>(IPC_ROOTS_AT));
}

/** @inline */
export function governorOf(namespace: Namespace): UserNamespace {
  return changetype<UserNamespace>(namespace.governor);
}

/** Returns it with one reference. Precondition: there is room. */
export function allocateNamespace(governor: UserNamespace): Namespace {
  const namespace = allocate<Namespace>(Table.IpcNamespaces);
  namespace.governor = retainUserNamespace(governor);
  namespace.references = 1;
  return namespace;
}

/** @inline */
export function retainNamespace(namespace: Namespace): Namespace {
  putField(namespace, offsetof<Namespace>('references'), namespace.references + 1);
  return namespace;
}

function condemn(namespace: Namespace): void {
  edit(namespace).link = firstDeadNamespace();
  put<usize>(IPC_ROOTS_AT, addressOf(namespace));
}

/** The last reference only queues the namespace: emptying it is too long a job to do in the middle of another. @inline */
export function releaseNamespace(namespace: Namespace): void {
  putField(namespace, offsetof<Namespace>('references'), namespace.references - 1);
  if (namespace.references == 0) condemn(namespace);
}

/** Preconditions: it is the first dead one; its tables hold nothing. */
export function freeNamespace(namespace: Namespace): void {
  put<usize>(IPC_ROOTS_AT, addressOf(namespace.link));
  releaseUserNamespace(governorOf(namespace));
  edit(namespace).governor = null;
  release(Table.IpcNamespaces, namespace);
}
