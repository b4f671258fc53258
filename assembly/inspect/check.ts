// Recomputes every count and list from the primary records. Precondition throughout: the lock is held.

import { Leaf } from '../ipc/directory';
import { Namespace } from '../ipc/namespace';
import { AddressSpace, Mapping } from '../mm/space';
import { Finding, Table } from '../shared/protocol';
import { Segment } from '../shm/records';
import { pool, slotAt, slotCount } from '../store/pool';
import { Cell } from '../store/words';
import { stateOf, Thread, ThreadState } from '../sync/threads';
import { initialNamespace } from '../task/namespaces';
import { handlesOf } from '../shmem/handles';
import { checkGuests } from './check-guests';
import { checkFutexes, checkHandles, checkMemoryObjects } from './check-shmem';
import { firstOnUndoList, firstWithHandles, Task, taskWithPid } from '../task/task';
import { Account, findAccount, initialUserNamespace, UserNamespace } from '../user/accounts';
import { checkHeap, checkSlabs, checkSpace, checkSwapQueue, checkWindows } from './check-memory';
import { checkNamespace, checkSegment, checkShmRoots } from './check-objects';
import { checkCallsOf, checkUndoList, checkWoken } from './check-sleepers';
import { countLive, enter, expect, refer } from './ledger';

function checkTask(task: Task): void {
  countLive(Table.Tasks, task, 0);
  refer(task.namespace);
  refer(task.space);
  refer(task.account);
  refer(task.groups);
  refer(task.undoList);
  refer(task.handles);
  checkCallsOf(task);
  if (task.handles && firstWithHandles(task) == task) checkHandles(handlesOf(task));
  const list = task.undoList;
  if (list && firstOnUndoList(task) == task) checkUndoList(list);
  expect(taskWithPid(task.tid) == task, Finding.HashChain, task);
  expect(
    stateOf(task.owner) != ThreadState.Free && task.account.userNamespace == task.userNamespace,
    Finding.Owner,
    task,
  );
}

function checkAccount(account: Account): void {
  countLive(Table.Accounts, account, account.references);
  refer(account.userNamespace);
  enter(Finding.LockedPages, account, -(<f64>account.lockedPages));
  expect(findAccount(account.userNamespace, account.uid) == account, Finding.HashChain, account);
}

function checkUserNamespace(userNamespace: UserNamespace): void {
  countLive(Table.UserNamespaces, userNamespace, userNamespace.references);
  refer(userNamespace.creator);
  refer(userNamespace.uidMap);
  refer(userNamespace.gidMap);
}

function checkWords(list: Cell): void {
  countLive(Table.Cells, list, list.references);
  for (let cell = list.link; cell; cell = cell!.link) enter(Finding.TableCount, Table.Cells, 1);
}

function checkRecord<T>(record: T): void {
  if (record instanceof Segment) {
    if (record.table) checkSegment(record);
  } else if (record instanceof AddressSpace) {
    if (record.references) checkSpace(record);
  } else if (record instanceof Namespace) {
    if (record.governor) checkNamespace(record);
  } else if (record instanceof Task) {
    if (record.serial) checkTask(record);
  } else if (record instanceof Account) {
    if (record.references) checkAccount(record);
  } else if (record instanceof UserNamespace) {
    if (record.references) checkUserNamespace(record);
  } else if (record instanceof Cell) {
    if (record.references) checkWords(record);
  } else if (record instanceof Thread) {
    if (stateOf(record) != ThreadState.Free) countLive(Table.Threads, record, 0);
    checkWoken(record);
  }
}

function checkTable<T>(table: Table): void {
  const slots = slotCount(table);
  for (let i: u32 = 0; i < slots; i++) checkRecord(slotAt<T>(table, i));
  let free: u32 = 0;
  for (let slot = pool(table).free; slot && free <= slots; slot = load<usize>(slot, offsetof<T>('link'))) free++;
  enter(Finding.TableCount, table, -(<f64>pool(table).used));
  expect(free + pool(table).used == slots, Finding.TableCount, table);
}

export function checkEverything(): void {
  refer(initialNamespace());
  refer(initialUserNamespace());
  checkTable<AddressSpace>(Table.AddressSpaces);
  checkTable<Segment>(Table.Segments);
  checkTable<Mapping>(Table.Mappings);
  checkTable<Task>(Table.Tasks);
  checkTable<Thread>(Table.Threads);
  checkTable<Namespace>(Table.IpcNamespaces);
  checkTable<UserNamespace>(Table.UserNamespaces);
  checkTable<Leaf>(Table.IdLeaves);
  checkTable<Account>(Table.Accounts);
  checkTable<Cell>(Table.Cells);
  checkMemoryObjects();
  checkFutexes();
  checkGuests();
  checkWindows();
  checkSlabs();
  checkHeap();
  checkSwapQueue();
  checkShmRoots();
}
