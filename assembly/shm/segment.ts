// The segment record, from creation to destruction.

import { addId, objectWithId, removeId } from '../ipc/ids';
import { addKey, removeKey } from '../ipc/keys';
import { Namespace } from '../ipc/namespace';
import { homeOf, IpcObject } from '../ipc/object';
import { freeExtent } from '../mm/extents';
import { setPageCounts } from '../mm/pages';
import { SHM_DEST } from '../shared/constants';
import { Table } from '../shared/protocol';
import { PAGE_SHIFT } from '../store/layout';
import { allocate, release } from '../store/pool';
import { edit } from '../sync/journal';
import { Account, adjustAccount } from '../task/accounts';
import { Task } from '../task/task';

@unmanaged
export class Segment extends IpcObject {
  size: u32;
  atime: i64;
  dtime: i64;
  ctime: i64;
  cpid: i32;
  lpid: i32;
  nattch: u32;
  /** The key at creation, which names it in /proc/PID/maps even after IPC_RMID. */
  originalKey: i32;

  // Its pages.
  firstPage: u32;
  resident: u32;
  swapped: u32;
  /** The page, counted from its first, where the next sweep for pages to swap out starts. */
  hand: u32;
  older: Segment | null;
  newer: Segment | null;
  /** Who is charged for it while it is locked. */
  lockedBy: Account | null;

  /** It is an orphan once `creator` no longer carries this token. */
  creatorToken: u32;
  creator: Task;
}

/** @inline */
export function pagesOf(segment: Segment): u32 {
  return ((segment.size - 1) >> PAGE_SHIFT) + 1;
}

/** @inline */
export function dataOf(segment: Segment): usize {
  return (<usize>segment.firstPage) << PAGE_SHIFT;
}

/** @inline */
export function lengthOf(segment: Segment): u64 {
  return (<u64>pagesOf(segment)) << PAGE_SHIFT;
}

/** @inline */
export function segmentWithId(namespace: Namespace, id: i32): Segment | null {
  return changetype<Segment | null>(objectWithId(namespace, id));
}

export function isOrphan(segment: Segment): bool {
  return segment.creatorToken == 0 || segment.creator.creatorToken != segment.creatorToken;
}

/**
 * Enters a segment in its namespace. The caller fills in owner, mode, creator and ctime.
 * Preconditions: `namespace` is being edited; there is room; the id and key are free; the extent is clear. @inline
 */
export function createSegment(namespace: Namespace, id: i32, key: i32, size: u32, firstPage: u32): Segment {
  const segment = allocate<Segment>(Table.Segments);
  segment.namespace = namespace;
  segment.id = id;
  segment.key = key;
  segment.originalKey = key;
  segment.size = size;
  segment.atime = 0;
  segment.dtime = 0;
  segment.lpid = 0;
  segment.nattch = 0;
  segment.firstPage = firstPage;
  segment.resident = 0;
  segment.swapped = 0;
  segment.hand = 0;
  segment.lockedBy = null;
  namespace.totalPages += pagesOf(segment);
  addId(segment);
  addKey(segment);
  return segment;
}

/** Precondition: nothing is attached. */
export function destroySegment(segment: Segment): void {
  const pages = pagesOf(segment);
  const lockedBy = segment.lockedBy;
  if (segment.resident | segment.swapped) setPageCounts(segment, 0, 0, false);
  if (lockedBy) adjustAccount(lockedBy, -pages, -1);
  const namespace = edit(homeOf(segment));
  namespace.totalPages -= pages;
  removeKey(edit(segment));
  removeId(segment);
  freeExtent(segment.firstPage, pages);
  segment.namespace = null;
  release(Table.Segments, segment);
}

/** @inline */
export function isDoomed(segment: Segment): bool {
  return segment.nattch == 0 && ((segment.mode & SHM_DEST) != 0 || homeOf(segment).forceRemoval != 0);
}
