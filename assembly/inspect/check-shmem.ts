// `check`, for shared memory objects, handles and futexes.

import { FutexWaiter, lineFor } from '../futex/lines';
import { PageTotals } from '../mm/region';
import { countPages } from '../mm/states';
import { Finding, Origin, PageState } from '../shared/protocol';
import { endOf, nextChunk, placeOf } from '../shmem/chunks';
import { entryOf, Handles, objectIn } from '../shmem/handles';
import { objectNamed } from '../shmem/names';
import {
  ALL_OBJECTS_AT,
  Chunk,
  CHUNK_LINKS,
  chunksOf,
  inodeOf,
  isPrivate,
  limitOf,
  MemoryObject,
  nameOf,
  OBJECT_LINKS,
  objectRoots,
  placeholderOf,
} from '../shmem/records';
import { FUTEX_LINES, FUTEX_LINES_AT, PART_TOTALS_AT } from '../store/layout';
import { firstIn, nextIn } from '../store/list';
import { LINE_LINKS } from '../sync/sleepers';
import { checkRegion } from './check-memory';
import { checkList, countBlock, enter, expect, refer } from './ledger';

function countMappings(chunk: Chunk): void {
  enter(Finding.AttachCount, chunk, -(<f64>chunk.mappings));
  enter(Finding.References, chunk.object, chunk.mappings);
}

function checkChunks(object: MemoryObject): void {
  let reached: u32 = 0;
  if (!checkList(chunksOf(object), CHUNK_LINKS)) return;
  for (let chunk = firstIn<Chunk>(chunksOf(object)); chunk; chunk = nextChunk(chunk!)) {
    const past = placeOf(chunk, max(chunk.index, min(chunk.limit, endOf(chunk))));
    const end = placeOf(chunk, endOf(chunk));
    const isClear = countPages(past, end, PageState.Resident) + countPages(past, end, PageState.Swapped) == 0;
    const agrees = chunk.object == object && chunk.limit == limitOf(object) && chunk.inode == inodeOf(object);
    expect(isClear && agrees && chunk.index >= reached, Finding.Chunks, chunk);
    countBlock(chunk);
    checkRegion(chunk);
    countMappings(chunk);
    reached = endOf(chunk);
  }
}

function checkMemoryObject(object: MemoryObject): void {
  const isNamed = object.origin == Origin.Named;
  countBlock(object);
  countMappings(placeholderOf(object));
  checkChunks(object);
  enter(Finding.References, object, -(<f64>object.references));
  enter(Finding.Writers, object, -(<f64>object.writers));
  enter(Finding.HashChain, objectRoots(), f64(isNamed));
  expect(!isNamed || objectNamed(nameOf(object), object.nameLength) == object, Finding.HashChain, object);
  expect((isNamed || object.references > 0) && !object.untidy, Finding.Undestroyed, object);
}

export function checkMemoryObjects(): void {
  const totals = changetype<PageTotals>(PART_TOTALS_AT);
  enter(Finding.ResidentPages, totals, -(<f64>totals.resident));
  enter(Finding.SwappedPages, totals, -(<f64>totals.swapped));
  enter(Finding.HashChain, objectRoots(), -(<f64>objectRoots().named));
  countBlock(objectRoots().buckets);
  if (!checkList(ALL_OBJECTS_AT, OBJECT_LINKS)) return;
  let object = firstIn<MemoryObject>(ALL_OBJECTS_AT);
  for (; object; object = nextIn<MemoryObject>(object!, OBJECT_LINKS)) checkMemoryObject(object);
}

export function checkHandles(table: Handles): void {
  countBlock(table);
  countBlock(table.entries);
  enter(Finding.References, table, -(<f64>table.references));
  for (let handle: u32 = 0; handle < table.capacity; handle++) {
    const entry = entryOf(table, handle);
    refer(objectIn(entry));
    expect(entry ? !isPrivate(objectIn(entry)) : handle >= table.lowestFree, Finding.Owner, table);
  }
}

export function checkFutexes(): void {
  for (let line = FUTEX_LINES_AT; line < FUTEX_LINES_AT + FUTEX_LINES * 8; line += 8) {
    if (!checkList(line, LINE_LINKS)) continue;
    for (let waiter = firstIn<FutexWaiter>(line); waiter; waiter = nextIn<FutexWaiter>(waiter!, LINE_LINKS)) {
      countBlock(waiter);
      enter(Finding.Sleeper, waiter, 1);
      expect(waiter.line == line && lineFor(waiter.holder, waiter.offset) == line, Finding.Sleeper, waiter);
    }
  }
}
