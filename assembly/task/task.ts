// Processes, and the table from pid to process.

import { Namespace } from '../ipc/namespace';
import { Mapping } from '../mm/tree';
import { AbiId, PID_MAX, Table } from '../shared/protocol';
import { bucketFor, chain, unchain } from '../store/hash';
import { PID_BUCKETS, PID_BUCKETS_AT } from '../store/layout';
import { allocate, release } from '../store/pool';
import { roots } from '../store/roots';
import { Cell } from '../store/words';
import { edit } from '../sync/journal';
import { Versioned } from '../sync/state';
import { self, Thread } from '../sync/threads';
import { Account } from './accounts';
import { UserNamespace } from './userns';

/** Its stamp also guards its groups and its mappings. */
@unmanaged
export class Task extends Versioned {
  /** The next process in the same pid bucket. */
  link: Task | null;
  /** Unique to this process; 0 in a free slot. */
  serial: u32;
  pid: i32;
  abi: AbiId;
  /** The thread whose death ends it. */
  owner: Thread;
  namespace: Namespace;
  mappings: Mapping | null;
  /** Segments that carry this token count as created by this process. 0 if it has made none. */
  creatorToken: u32;
  /** Whether the embedder wants to hear of changes to the mappings. */
  watched: u32;

  // Credentials. Ids are those of the initial user namespace.
  uid: u32;
  gid: u32;
  groups: Cell | null;
  userNamespace: UserNamespace;
  /** Holds the real uid. */
  account: Account;
  capabilities: u64;
  memlock: u64;
}

/** Bounds the walk of a reader that races a writer. */
const LONGEST_CHAIN: u32 = 1 << 14;

/** @inline */
function bucketOf(pid: i32): usize {
  return bucketFor(PID_BUCKETS_AT, PID_BUCKETS, 0, pid);
}

/** @inline */
export function taskWithPid(pid: i32): Task | null {
  let task = changetype<Task | null>(load<usize>(bucketOf(pid)));
  for (let walked: u32 = 0; task && walked < LONGEST_CHAIN; walked++) {
    if (task.pid == pid) return task;
    task = task.link;
  }
  return null;
}

export function nextSerial(): u32 {
  const state = edit(roots());
  if (++state.lastSerial == 0) state.lastSerial = 1;
  return state.lastSerial;
}

export function nextFreePid(): i32 {
  const state = edit(roots());
  do state.lastPid = (state.lastPid % PID_MAX) + 1;
  while (taskWithPid(state.lastPid));
  return state.lastPid;
}

/** The caller fills in the namespaces and credentials. Preconditions: there is room; `pid` is free. */
export function createTask(pid: i32, abi: AbiId): Task {
  const task = allocate<Task>(Table.Tasks);
  task.serial = nextSerial();
  task.pid = pid;
  task.abi = abi;
  task.owner = self;
  task.mappings = null;
  task.creatorToken = 0;
  task.watched = 0;
  chain(bucketOf(pid), task);
  return task;
}

export function freeTask(task: Task): void {
  unchain(bucketOf(task.pid), task);
  edit(task).serial = 0;
  task.creatorToken = 0;
  release(Table.Tasks, task);
}
