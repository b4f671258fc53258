// Giving an object pages, and taking them back. Precondition throughout: the lock is held.

import { allocateBlock, freeBlock } from '../mm/blocks';
import { allocateExtent, dataLimit, extendExtent, freeExtent } from '../mm/extents';
import { freeTail } from '../mm/held';
import { anyLoanOf } from '../mm/loans';
import { freeRegion, recount } from '../mm/pages';
import { initRegion, PageTotals, pagesOf } from '../mm/region';
import { clearExtent, copyPages } from '../mm/states';
import { edit } from '../store/journal';
import { addressOf, PAGE_SHIFT, PART_TOTALS_AT } from '../store/layout';
import { firstIn, insertAfter, lastIn, nextIn, previousIn, unlink } from '../store/list';
import { checkpoint } from '../sync/intent';
import { Chunk, CHUNK_LINKS, chunksOf, inodeOf, limitOf, MemoryObject } from './records';

/** A hole of up to this many pages is filled whole, so that a small object lies in one piece however it is mapped. */
const SMALL_HOLE: u32 = 4096;
/** The most chunks that one step handles, which the journal must hold. */
const MOST_AT_ONCE: u32 = 16;

/** In pages of the object. @inline */
export function endOf(chunk: Chunk): u32 {
  return chunk.index + pagesOf(chunk);
}

/** @inline */
export function nextChunk(chunk: Chunk): Chunk | null {
  return nextIn<Chunk>(chunk, CHUNK_LINKS);
}

/** The chunk that holds a page, or else the next one up. */
export function chunkFrom(object: MemoryObject, page: u32): Chunk | null {
  const last = lastIn<Chunk>(chunksOf(object));
  if (!last || last.index <= page) return last && endOf(last) > page ? last : null;
  let chunk = changetype<Chunk>(firstIn<Chunk>(chunksOf(object)));
  while (endOf(chunk) <= page) chunk = changetype<Chunk>(nextChunk(chunk));
  return chunk;
}

/** Where a page of the object lies in the linear memory, in pages. @inline */
export function placeOf(chunk: Chunk, page: u32): u32 {
  return chunk.firstPage + (page - chunk.index);
}

/** @inline */
export function reachesPastEnd(object: MemoryObject): bool {
  const last = lastIn<Chunk>(chunksOf(object));
  return last != null && endOf(last) > limitOf(object);
}

export function initChunk(
  chunk: Chunk,
  object: MemoryObject,
  inode: u32,
  index: u32,
  firstPage: u32,
  pages: u32,
): void {
  initRegion(chunk, pages << PAGE_SHIFT, firstPage, changetype<PageTotals>(PART_TOTALS_AT));
  chunk.inode = inode;
  chunk.index = index;
  chunk.limit = limitOf(object);
  chunk.object = object;
  chunk.mappings = 0;
}

/** A chunk of zeros for `[first, end)`, which is in no list yet. Null if there is no room. */
function allocateChunk(object: MemoryObject, first: u32, end: u32): Chunk | null {
  const firstPage = end - first < dataLimit() ? allocateExtent(end - first) : 0;
  if (!firstPage) return null;
  const chunk = changetype<Chunk | null>(allocateBlock(offsetof<Chunk>()));
  if (!chunk) {
    freeExtent(firstPage, end - first);
    return null;
  }
  clearExtent(firstPage, end - first);
  initChunk(chunk, object, inodeOf(object), first, firstPage, end - first);
  return chunk;
}

/** Null if there is no room. Precondition: `[first, end)` is a hole after `below`. */
export function addChunk(object: MemoryObject, below: Chunk | null, first: u32, end: u32): Chunk | null {
  const chunk = allocateChunk(object, first, end);
  if (chunk) insertAfter(chunksOf(object), addressOf(below), addressOf(chunk), CHUNK_LINKS);
  return chunk;
}

function freeChunk(chunk: Chunk): void {
  unlink(chunksOf(chunk.object), chunk, CHUNK_LINKS);
  freeRegion(chunk);
  freeBlock(addressOf(chunk));
}

/** Lengthens a chunk where it lies. Precondition: the object has no other up to `end`. */
function extendChunk(chunk: Chunk, end: u32): bool {
  const from = chunk.firstPage + pagesOf(chunk);
  const pages = end - endOf(chunk);
  // An alias shows a whole chunk, and cannot grow with it.
  if (pages >= dataLimit() || anyLoanOf(chunk) || !extendExtent(from, pages)) return false;
  clearExtent(from, pages);
  edit(chunk).size += pages << PAGE_SHIFT;
  return true;
}

function fillRange(object: MemoryObject, below: Chunk | null, first: u32, end: u32): bool {
  if (below && endOf(below) == first && extendChunk(below, end)) return true;
  return addChunk(object, below, first, end) != null;
}

/** Fills at least `[first, end)` of the hole below `above`, and if it can, what lies beside that up to `wanted`. */
function fillHole(object: MemoryObject, above: Chunk | null, first: u32, end: u32, wanted: u32): bool {
  const below = above ? previousIn<Chunk>(above, CHUNK_LINKS) : lastIn<Chunk>(chunksOf(object));
  const from = below ? endOf(below) : 0;
  const to = above ? above.index : max(end, wanted);
  const isSmall = first - from + (to - end) <= SMALL_HOLE;
  return (isSmall && fillRange(object, below, from, to)) || fillRange(object, below, first, end);
}

/** Copies the pages `[first, end)` of `source` to a clear chunk, from its page `to` on. */
export function copyInto(chunk: Chunk, to: u32, source: MemoryObject, first: u32, end: u32): void {
  for (let from = chunkFrom(source, first); from && from.index < end; from = nextChunk(from!)) {
    const start = max(first, from.index);
    copyPages(placeOf(chunk, to + (start - first)), placeOf(from, start), min(end, endOf(from)) - start);
  }
}

/** Moves a range into one chunk, if nothing maps those that it lies in. `lowest` is the first of them. */
function gather(object: MemoryObject, lowest: Chunk, first: u32, end: u32): bool {
  let highest = lowest;
  let count: u32 = 0;
  for (let chunk: Chunk | null = lowest; chunk && chunk.index < end; chunk = nextChunk(highest)) {
    if (chunk.mappings || ++count > MOST_AT_ONCE) return false;
    highest = chunk;
  }
  if (count == 0) return false;
  if (count == 1 && lowest.index <= first && extendChunk(lowest, end)) return true;
  const whole = allocateChunk(object, min(first, lowest.index), max(end, endOf(highest)));
  if (!whole) return false;
  copyInto(whole, whole.index, object, whole.index, endOf(whole));
  insertAfter(chunksOf(object), addressOf(highest), addressOf(whole), CHUNK_LINKS);
  for (; count > 0; count--) freeChunk(changetype<Chunk>(previousIn<Chunk>(whole, CHUNK_LINKS)));
  recount(whole);
  return true;
}

/**
 * Gives every page of `[first, end)` a place, and returns whether there was room. A little more gets one too, up to
 * `wanted`. Precondition: the call has freed nothing since its last checkpoint.
 */
export function provide(object: MemoryObject, first: u32, end: u32, wanted: u32): bool {
  let holes: u32 = 0;
  for (let page = first; page < end;) {
    const chunk = chunkFrom(object, page);
    if (chunk && chunk.index <= page) {
      page = endOf(chunk);
      continue;
    }
    if (++holes % MOST_AT_ONCE == 0) checkpoint();
    if (!fillHole(object, chunk, page, chunk ? min(end, chunk.index) : end, wanted)) return false;
  }
  return true;
}

/** `provide`, in one piece where that is possible. Returns the number of pieces, or 0 if there is no room. */
export function provideToMap(object: MemoryObject, first: u32, end: u32): u32 {
  const lowest = chunkFrom(object, first);
  if (lowest && ((lowest.index <= first && endOf(lowest) >= end) || gather(object, lowest, first, end))) return 1;
  if (!provide(object, first, end, limitOf(object))) return 0;
  let pieces: u32 = 0;
  for (let chunk = chunkFrom(object, first); chunk && chunk.index < end; chunk = nextChunk(chunk!)) pieces++;
  return pieces;
}

/** Frees the pages from `limit` on, except in chunks that are mapped. */
export function trimChunks(object: MemoryObject, limit: u32): void {
  for (let chunk = lastIn<Chunk>(chunksOf(object)); chunk && endOf(chunk) > limit;) {
    const below = previousIn<Chunk>(chunk, CHUNK_LINKS);
    if (chunk.mappings == 0 && chunk.index >= limit) {
      freeChunk(chunk);
    } else if (chunk.mappings == 0) {
      freeTail(chunk, limit - chunk.index);
      edit(chunk).size = (limit - chunk.index) << PAGE_SHIFT;
      chunk.hand = 0;
    }
    checkpoint();
    chunk = below;
  }
}
