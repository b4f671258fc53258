// `check`, for each kind of object and its table.

import { indexOf, LEAF_SLOTS, leafAt, leafSummaryAgrees, LEAVES, objectAt } from '../ipc/directory';
import { objectWithKey } from '../ipc/keys';
import { Namespace } from '../ipc/namespace';
import { IdTable, IpcObject, isFixed, tableOf } from '../ipc/records';
import { pagesOf } from '../mm/region';
import { Message, MESSAGE_LINKS, messagesOf, Queue, receiversOf, sendersOf } from '../msg/records';
import { lineOf, SemaphoreSet, zeroLineOf } from '../sem/records';
import { IPC_PRIVATE, SHM_DEST, SHM_LOCKED } from '../shared/constants';
import { Finding, ObjectKind, Table } from '../shared/protocol';
import { homeOf, regionOf, Segment, SegmentTable, shmRoots, totalsOf } from '../shm/records';
import { addressOf, KEY_BUCKETS, KEY_BUCKETS_AT } from '../store/layout';
import { firstIn, nextIn } from '../store/list';
import { slotCount } from '../store/pool';
import { queuesIn, segmentsIn, setsIn } from '../task/namespaces';
import { checkRegion } from './check-memory';
import { checkLine, checkUndosOf } from './check-sleepers';
import { checkList, countBlock, countLive, enter, expect, refer } from './ledger';

function checkObject(object: IpcObject): void {
  const table = tableOf(object);
  enter(Finding.IdTable, table, 1);
  expect(objectAt(table, indexOf(object.id)) == object, Finding.IdTable, object);
  expect(object.key == IPC_PRIVATE || objectWithKey(table, object.key) == object, Finding.HashChain, object);
}

function checkSet(set: SemaphoreSet): void {
  enter(Finding.Semaphores, set.table, set.count);
  checkLine(set, zeroLineOf(set));
  checkLine(set, lineOf(set));
  checkUndosOf(set);
}

function checkQueue(queue: Queue): void {
  countBlock(queue.spare);
  if (!checkList(messagesOf(queue), MESSAGE_LINKS)) return;
  let count: u32 = 0;
  let bytes: u32 = 0;
  for (let message = firstIn<Message>(messagesOf(queue)); message; message = nextIn<Message>(message!, MESSAGE_LINKS)) {
    countBlock(message);
    count++;
    bytes += message.length;
  }
  expect(count == queue.count && bytes == queue.bytes && !queue.fresh, Finding.Messages, queue);
  checkLine(queue, receiversOf(queue));
  checkLine(queue, sendersOf(queue));
}

/** Such objects are found only through their table. */
function checkBlockTable(table: IdTable, kind: ObjectKind): void {
  checkIdTable(table);
  countBlock(table.directory);
  for (let index = 0; index <= table.highestIndex; index++) {
    const object = objectAt(table, index);
    if (!object) continue;
    countBlock(object);
    checkObject(object);
    if (kind == ObjectKind.sem) checkSet(changetype<SemaphoreSet>(object));
    else checkQueue(changetype<Queue>(object));
  }
}

function checkIdTable(table: IdTable): void {
  enter(Finding.IdTable, table, -(<f64>table.used));
  let highest = -1;
  let used: u32 = 0;
  for (let leaf: u32 = 0; leaf < LEAVES; leaf++) {
    expect(leafSummaryAgrees(table, leaf), Finding.IdTable, table);
    if (!addressOf(leafAt(table, leaf))) continue;
    if (isFixed(table)) enter(Finding.TableCount, Table.IdLeaves, 1);
    else countBlock(leafAt(table, leaf));
    for (let index = leaf * LEAF_SLOTS; index < (leaf + 1) * LEAF_SLOTS; index++) {
      const taken = objectAt(table, index) != null;
      expect(taken == bool((leafAt(table, leaf).taken >> index) & 1), Finding.IdTable, table);
      if (taken) highest = index;
      used += u32(taken);
    }
  }
  expect(highest == table.highestIndex && used == table.used, Finding.IdTable, table);
}

export function checkSegment(segment: Segment): void {
  const region = regionOf(segment);
  countLive(Table.Segments, segment, 0);
  checkObject(segment);
  checkRegion(region);
  enter(Finding.AttachCount, region, -(<f64>segment.nattch));
  enter(Finding.References, homeOf(segment).namespace, segment.nattch);
  enter(Finding.TotalPages, segment.table, pagesOf(region));
  enter(Finding.HashChain, 0, f64(segment.key != IPC_PRIVATE));
  expect(!(segment.mode & SHM_DEST) || segment.nattch > 0, Finding.Undestroyed, segment);
  expect(((segment.mode & SHM_LOCKED) != 0) == (region.lockedBy != null), Finding.LockedPages, segment);
}

function checkSegmentTable(table: SegmentTable): void {
  checkIdTable(table);
  enter(Finding.IdTable, shmRoots(), table.forceRemoval);
  enter(Finding.TotalPages, table, -(<f64>table.totalPages));
  enter(Finding.ResidentPages, totalsOf(table), -(<f64>totalsOf(table).resident));
  enter(Finding.SwappedPages, totalsOf(table), -(<f64>totalsOf(table).swapped));
}

export function checkNamespace(namespace: Namespace): void {
  countLive(Table.IpcNamespaces, namespace, namespace.references);
  refer(namespace.governor);
  expect(namespace.references > 0, Finding.Undestroyed, namespace);
  checkSegmentTable(segmentsIn(namespace));
  checkBlockTable(setsIn(namespace), ObjectKind.sem);
  checkBlockTable(queuesIn(namespace), ObjectKind.msg);
  enter(Finding.Semaphores, setsIn(namespace), -(<f64>setsIn(namespace).semaphores));
}

export function checkShmRoots(): void {
  enter(Finding.IdTable, shmRoots(), -(<f64>shmRoots().forcingTables));
  const most = slotCount(Table.Segments);
  let chained: u32 = 0;
  for (let bucket: u32 = 0; bucket < KEY_BUCKETS; bucket++) {
    let at = load<usize>(bucket * 4, KEY_BUCKETS_AT);
    for (; at && chained <= most; at = load<usize>(at, offsetof<Segment>('link'))) chained++;
  }
  enter(Finding.HashChain, 0, -(<f64>chained));
}
