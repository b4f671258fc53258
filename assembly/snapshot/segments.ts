// The rows of shared memory: tables, segments, their pages and their attachments.

import { ensureLeaf, indexOf, MAX_OBJECTS, sequenceOf, setTombstone, tombstoneAt } from '../ipc/directory';
import { PERMISSION_BITS } from '../ipc/permissions';
import { allocateExtent, catchUpWithGrowth } from '../mm/extents';
import { isSwappable, paging, recount } from '../mm/pages';
import { addressLimit, lowestAddress } from '../mm/placement';
import { dataOf, pagesOf, Region } from '../mm/region';
import { offsetOf, OVERHANGS } from '../mm/space';
import { endOfRun, exposePages, holdsData, setPageStates, stateOfPage } from '../mm/states';
import { firstMapping, nextMapping, overlapsMapping } from '../mm/tree';
import { SHM_DEST, SHM_LOCKED } from '../shared/constants';
import { emit } from '../shared/host';
import { PageState, PID_MAX, Section, Table } from '../shared/protocol';
import { pin } from '../shm/control';
import { addMapping, countAttach } from '../shm/mappings';
import { homeOf, ownerOf, regionOf, Segment, segmentOf, SegmentTable, setForceRemoval } from '../shm/records';
import { adoptSegment, createSegment, isOrphan } from '../shm/segment';
import { bitsOf, noteBits } from '../shm/width';
import { edit } from '../store/journal';
import { addressOf, config, PAGE_MASK, PAGE_SHIFT, pagesFor } from '../store/layout';
import { hasRoom, slotAt, slotCount } from '../store/pool';
import { createNamespace, initialNamespace, segmentsIn } from '../task/namespaces';
import { Task, taskWithPid } from '../task/task';
import { releaseAccount, UserNamespace } from '../user/accounts';
import {
  claimId,
  closeRow,
  emitAccount,
  emitIdTable,
  emitOwnership,
  emitRecord,
  emitWide,
  fits,
  openRow,
  takeAccount,
  takeBetween,
  takeIdTable,
  takeIndex,
  takeInt,
  takeNamespace,
  takeOwnership,
  takeRecord,
  takeTask,
  takeTime,
  takeUpTo,
  takeWide,
  valid,
} from './rows';

export function saveSegmentTable(table: SegmentTable): void {
  openRow(Section.ipcNamespaces, addressOf(table.namespace));
  emitRecord(table.namespace.governor);
  emitIdTable(table);
  emit(table.forceRemoval);
  emitWide(table.shmmax);
  emitWide(table.shmall);
  closeRow();
  for (let index: u32 = 0; config().manPage && index < MAX_OBJECTS; index++) {
    if (!tombstoneAt(table, index)) continue;
    openRow(Section.removedIds);
    emitRecord(table.namespace);
    emit((tombstoneAt(table, index) - 1) * MAX_OBJECTS + index);
    closeRow();
  }
}

export function restoreNamespace(initial: bool): void {
  const governor = takeRecord<UserNamespace>(Table.UserNamespaces);
  fits(initial || hasRoom(Table.IpcNamespaces));
  const table = edit(segmentsIn(initial ? initialNamespace() : createNamespace(governor)));
  takeIdTable(table);
  setForceRemoval(table, takeUpTo(1));
  table.shmmax = takeWide();
  table.shmall = takeWide();
}

export function restoreRemovedId(): void {
  const table = segmentsIn(takeNamespace());
  const id = takeUpTo(i32.MAX_VALUE);
  fits(ensureLeaf(table, indexOf(id)));
  setTombstone(table, indexOf(id), sequenceOf(id) + 1);
}

function emitRuns(region: Region): void {
  const end = region.firstPage + pagesOf(region);
  for (let page = region.firstPage; page < end;) {
    const state = stateOfPage(page);
    const runEnd = endOfRun(page, end, state);
    if (state == PageState.Resident || state == PageState.Swapped) {
      emit(page - region.firstPage);
      emit(runEnd - page);
      emit(state);
    }
    page = runEnd;
  }
}

function takeRuns(firstPage: u32, pages: u32): void {
  let reached: u32 = 0;
  for (let start = takeIndex(pages); start >= 0; start = takeIndex(pages)) {
    valid(<u32>start >= reached);
    const count = takeUpTo(pages - <u32>start);
    setPageStates(firstPage + <u32>start, count, <i32>takeBetween(PageState.Resident, PageState.Swapped));
    reached = <u32>start + count;
  }
}

/** A row for each run of pages that are not all zeros. In place of a record, it names where they lie. */
function savePages(segment: Segment): void {
  const region = regionOf(segment);
  const end = region.firstPage + pagesOf(region);
  catchUpWithGrowth(end - 1);
  for (let page = region.firstPage; page < end; page = endOfRun(page + 1, end, PageState.Untouched)) {
    const first = page;
    while (page < end && holdsData(page)) page++;
    if (page == first) continue;
    openRow(Section.pages, (<usize>first) << PAGE_SHIFT);
    emitRecord(segment);
    emit(first - region.firstPage);
    emit(page - first);
    closeRow();
  }
}

/** Returns where they go. */
export function restorePages(): usize {
  const region = regionOf(takeRecord<Segment>(Table.Segments));
  const skipped = takeUpTo(pagesOf(region) - 1);
  const first = region.firstPage + skipped;
  exposePages(first, first + takeUpTo(pagesOf(region) - skipped));
  return (<usize>first) << PAGE_SHIFT;
}

function saveSegment(segment: Segment): void {
  const region = regionOf(segment);
  openRow(Section.segments, addressOf(segment));
  emitRecord(homeOf(segment).namespace);
  emitAccount(region.lockedBy);
  emit(segment.id);
  emit(segment.key);
  emit(region.size);
  emit(segment.originalKey);
  emitOwnership(segment);
  emit(<f64>segment.atime);
  emit(<f64>segment.dtime);
  emit(<f64>segment.ctime);
  emit(segment.cpid);
  emit(segment.lpid);
  emit(region.hand);
  emit(isOrphan(segment) ? 0 : segment.creator.pid);
  emitRuns(region);
  closeRow();
  savePages(segment);
}

/** Those with pages that can be swapped out come last, in the order in which they would be. */
export function saveSegments(): void {
  for (let i: u32 = 0; i < slotCount(Table.Segments); i++) {
    const segment = slotAt<Segment>(Table.Segments, i);
    if (segment.table && !isSwappable(regionOf(segment))) saveSegment(segment);
  }
  for (let region = paging().oldest; region; region = region!.newer) saveSegment(ownerOf(region));
}

export function restoreSegment(): void {
  const table = edit(segmentsIn(takeNamespace()));
  const locker = takeAccount();
  const id = takeUpTo(i32.MAX_VALUE);
  const key = takeInt();
  const size = <u32>takeBetween(1, u32.MAX_VALUE);
  claimId(table, id, key);
  const pages = <u32>pagesFor(size);
  const firstPage = allocateExtent(pages);
  fits(firstPage != 0 && hasRoom(Table.Segments));

  const segment = createSegment(table, id, key, size, firstPage);
  segment.originalKey = takeInt();
  takeOwnership(segment, PERMISSION_BITS | SHM_DEST | SHM_LOCKED);
  segment.atime = takeTime();
  segment.dtime = takeTime();
  segment.ctime = takeTime();
  noteBits(bitsOf(segment));
  segment.cpid = takeUpTo(PID_MAX);
  segment.lpid = takeUpTo(PID_MAX);
  regionOf(segment).hand = takeUpTo(pages - 1);
  const creator = taskWithPid(takeUpTo(PID_MAX));
  if (creator) adoptSegment(segment, creator);
  if (segment.mode & SHM_LOCKED) pin(segment, locker);
  releaseAccount(locker);
  takeRuns(firstPage, pages);
  recount(regionOf(segment));
}

export function saveMappings(task: Task): void {
  for (let mapping = firstMapping(task.space); mapping; mapping = nextMapping(task.space, mapping!)) {
    openRow(Section.attachments);
    emitRecord(segmentOf(mapping));
    emit(task.tid);
    emit(<f64>mapping.start);
    emit(<f64>mapping.end);
    emit(<f64>offsetOf(mapping));
    emit(mapping.flags & ~OVERHANGS);
    closeRow();
  }
}

export function restoreMapping(): void {
  const segment = takeRecord<Segment>(Table.Segments);
  const region = regionOf(segment);
  const task = takeTask();
  const limit = <f64>addressLimit(task.space.abi);
  const start = <u64>takeBetween(<f64>lowestAddress(task.space.abi), limit);
  const end = <u64>takeBetween(<f64>start + 1, limit);
  const offset = <u64>takeUpTo(u32.MAX_VALUE);
  valid(!((start | end | offset) & PAGE_MASK) && offset + (end - start) <= u32.MAX_VALUE);
  valid(!overlapsMapping(task.space, start, end));
  fits(hasRoom(Table.Mappings));
  countAttach(edit(segment));
  addMapping(task, region, start, end, dataOf(region) + <usize>offset, takeUpTo(u16.MAX_VALUE) | OVERHANGS);
}
