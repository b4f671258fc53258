// Mappings of objects. What Linux would call one mapping, an "area", has a piece here for each chunk that it shows.
// Precondition throughout: the lock is held.

import { offsetIn } from '../mm/access';
import { dataOf, hasPages, isPart, pagesOf, startOf } from '../mm/region';
import { AddressSpace, Mapping, offsetOf } from '../mm/space';
import { copyPages } from '../mm/states';
import { firstEndingAbove, mappingAt, nextMapping } from '../mm/tree';
import { Origin } from '../shared/protocol';
import { Attacher } from '../shm/records';
import { chunkFrom, provideToMap } from '../shmem/chunks';
import { createPrivate } from '../shmem/private';
import { Chunk, isPrivate, MemoryObject } from '../shmem/records';
import { PAGE_SHIFT } from '../store/layout';
import { noteMapped, objectOf } from './backing';
import { addMapping } from './mappings';

/** The page of its object that a mapping shows at `address`. */
export function pageAt(mapping: Mapping, address: u64): u32 {
  return <u32>((offsetOf(mapping) + (address - mapping.start)) >> PAGE_SHIFT);
}

/** Maps a free range, from `page` of the object on, as far as the chunk goes. Returns where that is. */
export function mapChunk(who: Attacher, chunk: Chunk, page: u32, start: u64, end: u64, flags: u32): u64 {
  const skipped = ((<u64>page) << PAGE_SHIFT) - startOf(chunk);
  const reached = hasPages(chunk) ? min(end, start + ((<u64>pagesOf(chunk)) << PAGE_SHIFT) - skipped) : end;
  noteMapped(chunk, flags, who);
  addMapping(who, chunk, start, reached, dataOf(chunk) + <usize>skipped, flags);
  return reached;
}

function continues(mapping: Mapping, next: Mapping): bool {
  if (!isPart(next.region) || next.flags != mapping.flags) return false;
  const object = objectOf(mapping.region);
  const other = objectOf(next.region);
  if (object == other) return isPrivate(object) || pageAt(mapping, next.start) == pageAt(next, next.start);
  return object.origin == Origin.Private && other.origin == Origin.Private;
}

/** Where the area ends that a mapping is a piece of. It does not look beyond `enough`. */
export function endOfArea(space: AddressSpace, first: Mapping, enough: u64): u64 {
  let mapping = first;
  while (isPart(mapping.region) && mapping.end <= enough) {
    const next = mappingAt(space, mapping.end);
    if (!next || !continues(mapping, next)) break;
    mapping = next;
  }
  return mapping.end;
}

/** Copies what the parts show in `[start, end)` to the start of a clear chunk. */
export function copyMapped(chunk: Chunk, space: AddressSpace, start: u64, end: u64): void {
  let mapping = firstEndingAbove(space, start);
  for (; mapping && mapping.start < end; mapping = nextMapping(space, mapping!)) {
    if (!hasPages(mapping.region)) continue;
    const from = max(start, mapping.start);
    const to = chunk.firstPage + <u32>((from - start) >> PAGE_SHIFT);
    copyPages(to, <u32>(offsetIn(mapping, from) >> PAGE_SHIFT), <u32>((min(end, mapping.end) - from) >> PAGE_SHIFT));
  }
}

/**
 * Finds pages for the part of a reservation from `start` to `end`, and returns the chunk that has the first; null if there
 * is no room. Precondition: the call has freed nothing since its last checkpoint.
 */
export function pagesForReserved(who: Attacher, mapping: Mapping, start: u64, end: u64): Chunk | null {
  const object: MemoryObject = objectOf(mapping.region);
  const pages = (end - start) >> PAGE_SHIFT;
  if (isPrivate(object)) return createPrivate(who, Origin.Private, pages, pages);
  const first = pageAt(mapping, start);
  return provideToMap(object, first, first + <u32>pages) ? chunkFrom(object, first) : null;
}
