// The rows of shared memory: tables, segments, their pages and their attachments.

import { ensureLeaf, indexOf, MAX_OBJECTS, sequenceOf, setTombstone, tombstoneAt } from '../ipc/directory';
import { PERMISSION_BITS } from '../ipc/permissions';
import { countAttach } from '../map/backing';
import { allocateExtent } from '../mm/extents';
import { isSwappable, paging } from '../mm/pages';
import { dataOf, isPart } from '../mm/region';
import { Mapping, offsetOf, OVERHANGS } from '../mm/space';
import { emitRuns, savePages, takeRuns } from './pages';
import { emitPlace, takeMappingFlags, takePlace } from './places';
import { SHM_DEST, SHM_LOCKED } from '../shared/constants';
import { emit } from '../shared/host';
import { PID_MAX, Section, Table } from '../shared/protocol';
import { pin } from '../shm/control';
import { addMapping } from '../map/mappings';
import { homeOf, ownerOf, regionOf, Segment, segmentOf, SegmentTable, setForceRemoval } from '../shm/records';
import { adoptSegment, createSegment, isOrphan } from '../shm/segment';
import { bitsOf, noteBits } from '../shm/width';
import { edit } from '../store/journal';
import { addressOf, config, PAGE_MASK, pagesFor } from '../store/layout';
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
  takeInt,
  takeNamespace,
  takeOwnership,
  takeRecord,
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
  savePages(Section.pages, segment, region);
}

/** Those with pages that can be swapped out come last, in the order in which they would be. */
export function saveSegments(): void {
  for (let i: u32 = 0; i < slotCount(Table.Segments); i++) {
    const segment = slotAt<Segment>(Table.Segments, i);
    if (segment.table && !isSwappable(regionOf(segment))) saveSegment(segment);
  }
  for (let region = paging().oldest; region; region = region!.newer) if (!isPart(region)) saveSegment(ownerOf(region));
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
  takeRuns(regionOf(segment));
}

export function saveAttachment(task: Task, mapping: Mapping): void {
  openRow(Section.attachments);
  emitRecord(segmentOf(mapping));
  emitPlace(task, mapping);
  emit(<f64>offsetOf(mapping));
  emit(mapping.flags & ~OVERHANGS);
  closeRow();
}

export function restoreAttachment(): void {
  const segment = takeRecord<Segment>(Table.Segments);
  const region = regionOf(segment);
  const place = takePlace();
  const offset = <u64>takeUpTo(u32.MAX_VALUE);
  valid(!(offset & PAGE_MASK) && offset + (place.end - place.start) <= u32.MAX_VALUE);
  countAttach(edit(segment));
  addMapping(
    place.task,
    region,
    place.start,
    place.end,
    dataOf(region) + <usize>offset,
    takeMappingFlags() | OVERHANGS,
  );
}
