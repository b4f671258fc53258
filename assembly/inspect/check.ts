// Recomputes every count and list from the primary records. Precondition throughout: the lock is held.
// Counts that many records add to are emitted as a ledger, which the host sums: each (finding, subject) must come to 0.

import { emit } from '../host';
import { indexOf, Leaf, LEAF_SLOTS, leafAt, leafSummaryAgrees, LEAVES, objectAt } from '../ipc/ids';
import { objectWithKey } from '../ipc/keys';
import { Namespace } from '../ipc/namespace';
import { homeOf } from '../ipc/object';
import { binFor, BINS, firstInBin, heap, tagAt } from '../mm/extents';
import { countPages, isSwappable, pagesOverBudget, paging } from '../mm/pages';
import { heightOf, Mapping, widestGapOf } from '../mm/tree';
import { IPC_PRIVATE, SHM_DEST, SHM_LOCKED } from '../shared/constants';
import { Finding, PageState, Table } from '../shared/protocol';
import { offsetOf } from '../shm/mappings';
import { lengthOf, pagesOf, Segment } from '../shm/segment';
import { addressOf, config, KEY_BUCKETS, KEY_BUCKETS_AT } from '../store/layout';
import { pool, slotAt, slotCount } from '../store/pool';
import { roots } from '../store/roots';
import { Cell } from '../store/words';
import { stateOf, Thread, ThreadState } from '../sync/threads';
import { Account, findAccount } from '../task/accounts';
import { Task, taskWithPid } from '../task/task';
import { UserNamespace } from '../task/userns';

function enter<T>(finding: Finding, subject: T, amount: f64): void {
  emit(finding);
  emit(<f64>changetype<u32>(subject));
  emit(amount);
}

function expect<T>(holds: bool, finding: Finding, subject: T): void {
  if (!holds) enter(finding, subject, NaN);
}

function refer<T>(record: T): void {
  if (addressOf(record)) enter(Finding.References, record, 1);
}

function countLive<T>(table: Table, record: T, references: u32): void {
  enter(Finding.TableCount, table, 1);
  enter(Finding.References, record, -(<f64>references));
}

/** Segments and holes tile the heap when each one's end is another's start. */
function occupy(first: u32, pages: u32): void {
  enter(Finding.Extents, first, -1);
  enter(Finding.Extents, first + pages, 1);
}

function checkSegment(segment: Segment): void {
  const namespace = homeOf(segment);
  const end = segment.firstPage + pagesOf(segment);
  countLive(Table.Segments, segment, 0);
  occupy(segment.firstPage, pagesOf(segment));
  enter(Finding.AttachCount, segment, -(<f64>segment.nattch));
  enter(Finding.IdTable, namespace, 1);
  enter(Finding.TotalPages, namespace, pagesOf(segment));
  enter(Finding.ResidentPages, namespace, segment.resident);
  enter(Finding.ResidentPages, paging(), segment.resident);
  enter(Finding.SwappedPages, namespace, segment.swapped);
  enter(Finding.SwapQueue, segment, f64(isSwappable(segment)));
  enter(Finding.HashChain, 0, f64(segment.key != IPC_PRIVATE));
  expect(objectAt(namespace, indexOf(segment.id)) == segment, Finding.IdTable, segment);
  expect(segment.key == IPC_PRIVATE || objectWithKey(namespace, segment.key) == segment, Finding.HashChain, segment);
  expect(!(segment.mode & SHM_DEST) || segment.nattch > 0, Finding.Undestroyed, segment);
  expect(countPages(segment.firstPage, end, PageState.Resident) == segment.resident, Finding.ResidentPages, segment);
  expect(countPages(segment.firstPage, end, PageState.Swapped) == segment.swapped, Finding.SwappedPages, segment);
  expect(((segment.mode & SHM_LOCKED) != 0) == (segment.lockedBy != null), Finding.LockedPages, segment);
  refer(segment.lockedBy);
  for (let account = segment.lockedBy; account; account = account!.userNamespace.creator) {
    enter(Finding.LockedPages, account, pagesOf(segment));
  }
}

function checkNamespace(namespace: Namespace): void {
  countLive(Table.IpcNamespaces, namespace, namespace.references);
  refer(namespace.governor);
  enter(Finding.IdTable, namespace, -(<f64>namespace.used));
  enter(Finding.IdTable, roots(), namespace.forceRemoval);
  enter(Finding.TotalPages, namespace, -(<f64>namespace.totalPages));
  enter(Finding.ResidentPages, namespace, -(<f64>namespace.residentPages));
  enter(Finding.SwappedPages, namespace, -(<f64>namespace.swappedPages));
  let highest = -1;
  let used: u32 = 0;
  for (let leaf: u32 = 0; leaf < LEAVES; leaf++) {
    expect(leafSummaryAgrees(namespace, leaf), Finding.IdTable, namespace);
    if (!addressOf(leafAt(namespace, leaf))) continue;
    enter(Finding.TableCount, Table.IdLeaves, 1);
    for (let index = leaf * LEAF_SLOTS; index < (leaf + 1) * LEAF_SLOTS; index++) {
      const taken = objectAt(namespace, index) != null;
      expect(taken == bool((leafAt(namespace, leaf).taken >> index) & 1), Finding.IdTable, namespace);
      if (taken) highest = index;
      used += u32(taken);
    }
  }
  expect(highest == namespace.highestIndex && used == namespace.used, Finding.IdTable, namespace);
  expect(namespace.references > 0, Finding.Undestroyed, namespace);
}

function checkMappings(node: Mapping | null): void {
  if (!node) return;
  const lower = node.link;
  const higher = node.higher;
  enter(Finding.TableCount, Table.Mappings, 1);
  enter(Finding.AttachCount, node.segment, 1);
  refer(node.segment.namespace);
  const ordered =
    node.start < node.end && (!lower || lower.highest <= node.start) && (!higher || node.end <= higher.lowest);
  const spanned =
    node.lowest == (lower ? lower.lowest : node.start) && node.highest == (higher ? higher.highest : node.end);
  const balanced =
    node.height == 1 + max(heightOf(lower), heightOf(higher)) && heightOf(lower) - heightOf(higher) + 1 <= 2;
  const inSegment = offsetOf(node) + (node.end - node.start) <= lengthOf(node.segment);
  expect(
    ordered && spanned && balanced && inSegment && node.widestGap == widestGapOf(node),
    Finding.AddressSpace,
    node,
  );
  if (!balanced) return;
  checkMappings(lower);
  checkMappings(higher);
}

function checkTask(task: Task): void {
  countLive(Table.Tasks, task, 0);
  refer(task.namespace);
  refer(task.account);
  refer(task.groups);
  expect(taskWithPid(task.pid) == task, Finding.HashChain, task);
  expect(
    stateOf(task.owner) != ThreadState.Free && task.account.userNamespace == task.userNamespace,
    Finding.Owner,
    task,
  );
  checkMappings(task.mappings);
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
    if (record.namespace) checkSegment(record);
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

function checkHeap(): void {
  enter(Finding.Extents, config().firstDataPage, 1);
  enter(Finding.Extents, heap().frontier, -1);
  for (let bin: u32 = 0; bin < BINS; bin++) {
    expect((firstInBin(bin) != 0) == bool((heap().filledBins >> bin) & 1), Finding.Extents, bin);
    let previous: u32 = 0;
    for (let hole = firstInBin(bin); hole; hole = tagAt(hole).next) {
      const pages = tagAt(hole).pages;
      const linked = tagAt(hole).previous == previous;
      const coalesced = hole + pages < heap().frontier && tagAt(hole + pages).pages == 0;
      expect(
        linked && coalesced && binFor(pages) == bin && tagAt(hole + pages - 1).pages == pages,
        Finding.Extents,
        hole,
      );
      if (!linked) break;
      occupy(hole, pages);
      previous = hole;
    }
  }
}

function checkSwapQueue(): void {
  let previous: Segment | null = null;
  for (let segment = paging().oldest; segment && segment.older == previous; segment = segment!.newer) {
    enter(Finding.SwapQueue, segment, -1);
    previous = segment;
  }
  expect(paging().newest == previous, Finding.SwapQueue, paging());
  expect(pagesOverBudget() == 0 || !paging().oldest, Finding.Budget, paging());
  enter(Finding.ResidentPages, paging(), -(<f64>paging().resident));
}

function checkKeyChains(): void {
  const most = slotCount(Table.Segments);
  let chained: u32 = 0;
  for (let bucket: u32 = 0; bucket < KEY_BUCKETS; bucket++) {
    let at = load<usize>(bucket * 4, KEY_BUCKETS_AT);
    for (; at && chained <= most; at = load<usize>(at, offsetof<Segment>('link'))) chained++;
  }
  enter(Finding.HashChain, 0, -(<f64>chained));
}

export function checkEverything(): void {
  refer(roots().initialNamespace);
  refer(roots().initialUserNamespace);
  enter(Finding.IdTable, roots(), -(<f64>roots().forcingNamespaces));
  checkTable<Segment>(Table.Segments);
  checkTable<Mapping>(Table.Mappings);
  checkTable<Task>(Table.Tasks);
  checkTable<Thread>(Table.Threads);
  checkTable<Namespace>(Table.IpcNamespaces);
  checkTable<UserNamespace>(Table.UserNamespaces);
  checkTable<Leaf>(Table.IdLeaves);
  checkTable<Account>(Table.Accounts);
  checkTable<Cell>(Table.Cells);
  checkHeap();
  checkSwapQueue();
  checkKeyChains();
}
