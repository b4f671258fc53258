// Which pages mlock keeps in: those that a PINNED mapping shows. Only swapping asks, so nothing is kept for it.

import { Table } from '../shared/protocol';
import { PAGE_SHIFT } from '../store/layout';
import { slotAt, slotCount } from '../store/pool';
import { Region } from './region';
import { AddressSpace, backedEnd, Mapping, PINNED } from './space';
import { firstEndingAbove, nextMapping } from './tree';

/** Set by `nextUnpinned`: the end of the run of pages that it found. */
export let unpinnedUntil: u32 = 0;

/** The first page of `region` from `page` on that is not pinned. Both count from the start of the memory. */
export function nextUnpinned(region: Region, page: u32): u32 {
  for (let from = page - 1; from != page;) {
    from = page;
    unpinnedUntil = u32.MAX_VALUE;
    for (let i: u32 = 0, count = slotCount(Table.Mappings); i < count; i++) {
      const mapping = slotAt<Mapping>(Table.Mappings, i);
      if (!(mapping.flags & PINNED) || mapping.region != region || backedEnd(mapping) == mapping.start) continue;
      const first = <u32>(mapping.data >> PAGE_SHIFT);
      if (first > page) unpinnedUntil = min(unpinnedUntil, first);
      else page = max(page, first + <u32>((backedEnd(mapping) - mapping.start) >> PAGE_SHIFT));
    }
  }
  return page;
}

/** The bytes of a range that lie in mappings with all of `flags`. */
export function mappedWithin(space: AddressSpace, start: u64, end: u64, flags: u32): u64 {
  let sum: u64 = 0;
  for (
    let mapping = firstEndingAbove(space, start);
    mapping && mapping.start < end;
    mapping = nextMapping(space, mapping!)
  )
    if ((mapping.flags & flags) == flags) sum += min(end, mapping.end) - max(start, mapping.start);
  return sum;
}
