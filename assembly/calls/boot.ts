// Sets up a fresh memory. Runs once, in the thread that creates the kernel.

import { LEAF_SIZE } from '../ipc/directory';
import { growMemory, heap, HOLE_TAG_SIZE } from '../mm/extents';
import { AddressSpace, Mapping } from '../mm/space';
import { raise } from '../shared/host';
import { Failure, Table } from '../shared/protocol';
import { SPARE_MAPPINGS } from '../map/mappings';
import { SEGMENT_SIZE } from '../shm/records';
import { config, PAGE_STATES_AT, pagesFor } from '../store/layout';
import { createPool } from '../store/pool';
import { CELL_SIZE } from '../store/words';
import { unlock } from '../sync/lock';
import { issueThread, joinThread, THREAD_SIZE } from '../sync/threads';
import { createNamespace, NAMESPACE_SIZE } from '../task/namespaces';
import { Task } from '../task/task';
import { Account, createUserNamespace, UserNamespace } from '../user/accounts';

/** From 256 MiB up the tables have their full size. Below that they shrink with the memory. */
const FULL_SIZE_PAGES: u32 = 65536;

function scaled(capacity: u32): u32 {
  return <u32>((<u64>capacity * min(config().maxPages, FULL_SIZE_PAGES)) / FULL_SIZE_PAGES);
}

/** Together they may never grow: a snapshot of a kernel that is full of data must fit into the same `maxBytes`. */
function createTables(from: usize): usize {
  let at = createPool(Table.Threads, from, THREAD_SIZE, scaled(4096));
  at = createPool(Table.Tasks, at, offsetof<Task>(), scaled(8192));
  at = createPool(Table.AddressSpaces, at, offsetof<AddressSpace>(), scaled(8192));
  at = createPool(Table.Accounts, at, offsetof<Account>(), scaled(16384));
  at = createPool(Table.Cells, at, CELL_SIZE, scaled(16384));
  at = createPool(Table.UserNamespaces, at, offsetof<UserNamespace>(), scaled(1024));
  at = createPool(Table.IpcNamespaces, at, NAMESPACE_SIZE, scaled(1024));
  at = createPool(Table.IdLeaves, at, LEAF_SIZE, scaled(4096));
  at = createPool(Table.Segments, at, SEGMENT_SIZE, scaled(65536));
  return createPool(Table.Mappings, at, offsetof<Mapping>(), scaled(131072), SPARE_MAPPINGS);
}

export function boot(maxPages: u32, residentBudget: u32, manPage: bool, hashSeed: u32): void {
  const settings = config();
  settings.maxPages = maxPages;
  settings.residentBudget = residentBudget;
  settings.manPage = manPage;
  settings.hashSeed = hashSeed;
  settings.holeTags = (PAGE_STATES_AT + maxPages + 63) & ~63;
  const firstDataPage = <u32>pagesFor(createTables((settings.holeTags + (maxPages + 1) * HOLE_TAG_SIZE + 63) & ~63));
  settings.firstDataPage = firstDataPage;
  if (!growMemory(firstDataPage)) raise(Failure.OutOfMemory, 0);
  heap().frontier = firstDataPage;
  heap().grownTo = firstDataPage;

  createNamespace(createUserNamespace(null));
  issueThread();
  joinThread(0, 0);
  unlock();
}
