// A segment from creation to destruction.

import { addObject, removeObject } from '../ipc/objects';
import { anyLoanOf } from '../mm/loans';
import { freeOrHold } from '../mm/held';
import { writeOff } from '../mm/pages';
import { initRegion, pagesOf, Region } from '../mm/region';
import { SHM_DEST } from '../shared/constants';
import { Table } from '../shared/protocol';
import { edit, putField } from '../store/journal';
import { allocate, release } from '../store/pool';
import { Attacher, homeOf, regionOf, Segment, SegmentTable, shmRoots, totalsOf } from './records';

export function isOrphan(segment: Segment): bool {
  return segment.creatorToken == 0 || segment.creator.creatorToken != segment.creatorToken;
}

function issueToken(creator: Attacher): void {
  const roots = edit(shmRoots());
  roots.lastToken = max<u32>(roots.lastToken + 1, 1);
  edit(creator).creatorToken = roots.lastToken;
}

/** Precondition: `segment` is being edited. @inline */
export function adoptSegment(segment: Segment, creator: Attacher): void {
  if (!creator.creatorToken) issueToken(creator);
  segment.creator = creator;
  segment.creatorToken = creator.creatorToken;
}

/**
 * Enters a segment in its table. The caller fills in owner, mode, creator and ctime.
 * Preconditions: `table` is being edited; there is room; the id and key are free; the extent is clear. @inline
 */
export function createSegment(table: SegmentTable, id: i32, key: i32, size: u32, firstPage: u32): Segment {
  const segment = allocate<Segment>(Table.Segments);
  segment.originalKey = key;
  segment.atime = 0;
  segment.dtime = 0;
  segment.lpid = 0;
  segment.nattch = 0;
  initRegion(edit(regionOf(segment)), size, firstPage, totalsOf(table));
  table.totalPages += pagesOf(regionOf(segment));
  addObject(table, segment, id, key);
  return segment;
}

/** Frees what is left of a segment that has been destroyed. @inline */
export function freeSegment(segment: Segment): void {
  freeOrHold(regionOf(segment).firstPage, pagesOf(regionOf(segment)));
  release(Table.Segments, segment);
}

/** Precondition: nothing is attached. */
export function destroySegment(segment: Segment): void {
  const table = edit(homeOf(segment));
  table.totalPages -= pagesOf(regionOf(segment));
  removeObject(edit(segment));
  writeOff(regionOf(segment));
  if (anyLoanOf(regionOf(segment))) putField(regionOf(segment), offsetof<Region>('totals'), 0);
  else freeSegment(segment);
}

/** @inline */
export function isDoomed(segment: Segment): bool {
  return segment.nattch == 0 && ((segment.mode & SHM_DEST) != 0 || homeOf(segment).forceRemoval != 0);
}
