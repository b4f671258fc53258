// Destroying segments in bulk, under shm_rmid_forced.

import { Table } from '../shared/protocol';
import { edit } from '../store/journal';
import { slotAt, slotCount } from '../store/pool';
import { checkpoint } from '../sync/intent';
import { Attacher, Segment, segmentAt, SegmentTable, shmRoots } from './records';
import { destroySegment, isDoomed, isOrphan } from './segment';

/** Makes orphans of the segments that `who` created. Under shm_rmid_forced, the unattached ones go. */
export function disownSegments(who: Attacher): void {
  if (!who.creatorToken) return;
  const count = shmRoots().forcingTables ? slotCount(Table.Segments) : 0;
  for (let i: u32 = 0; i < count; i++) {
    const segment = slotAt<Segment>(Table.Segments, i);
    if (!segment.table || segment.creator != who || isOrphan(segment) || !isDoomed(segment)) continue;
    destroySegment(segment);
    checkpoint();
  }
  edit(who).creatorToken = 0;
}

export function sweepOrphans(table: SegmentTable): void {
  for (let index = table.highestIndex; index >= 0; index--) {
    const segment = segmentAt(table, index);
    if (!segment.table || !isOrphan(segment) || !isDoomed(segment)) continue;
    destroySegment(segment);
    checkpoint();
  }
}
