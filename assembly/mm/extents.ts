// The allocator of segment data and of blocks, in pages of the linear memory.
//
//   firstDataPage                                      frontier        end of the memory so far
//   | segment | hole | segment | segment | hole | segment |  free ...  |
//
// A hole has a tag for its first and its last page, outside the data so that a stale view cannot damage it.
// Holes are listed in bins by the power of two of their size. No hole touches another or the frontier.

import { WASM_PAGE_SIZE } from '../shared/protocol';
import { edit, put } from '../store/journal';
import { BINS_AT, config, HEAP_AT, PAGE_SHIFT } from '../store/layout';

export const BINS: u32 = 21;
const PAGES_PER_WASM_PAGE: u32 = WASM_PAGE_SIZE >> PAGE_SHIFT;
/** Growing is slow and interrupts every thread, so it goes in steps of 4 MiB. */
const GROWTH_STEP: u32 = 1024;

@unmanaged
class Heap {
  frontier: u32;
  /** A bit for each bin that has a hole. */
  filledBins: u32;
  /** Pages known to exist, whatever this thread's own idea of the memory's size. */
  grownTo: u32;
}

@unmanaged
export class PageTag {
  /** Above 0 only if the page is the first or the last of a hole. held.ts uses the tags of other pages. */
  pages: i32;
  /** First pages of the neighbours in the bin; valid in the tag of the first page. */
  previous: u32;
  next: u32;
}

export const HOLE_TAG_SIZE: u32 = <u32>offsetof<PageTag>();

/** @inline */
export function heap(): Heap {
  return changetype<Heap>(HEAP_AT);
}

/** @inline */
export function tagAt(page: u32): PageTag {
  return changetype<PageTag>(config().holeTags + page * HOLE_TAG_SIZE);
}

/** @inline */
export function binFor(pages: u32): u32 {
  return 31 - clz(pages);
}

/** @inline */
export function firstInBin(bin: u32): u32 {
  return load<u32>(bin * 4, BINS_AT);
}

/** One past the last page that can hold data. The very last page stays out so that no offset is -1. @inline */
export function dataLimit(): u32 {
  return min<u32>(config().maxPages, (1 << (32 - PAGE_SHIFT)) - 1);
}

/** Makes the memory at least `pages` long, as this thread sees it too. */
export function growMemory(pages: u32): bool {
  const missing = <i32>((pages + PAGES_PER_WASM_PAGE - 1) / PAGES_PER_WASM_PAGE) - memory.grow(0);
  return missing <= 0 || memory.grow(missing) >= 0;
}

/** Another thread's growth reaches this one late, unless it asks. @inline */
export function catchUpWithGrowth(page: u32): void {
  if (page / PAGES_PER_WASM_PAGE >= <u32>memory.size()) memory.grow(0);
}

/** Comes before any use of a block, which another thread may have made. @inline */
export function catchUpWithHeap(): void {
  catchUpWithGrowth(heap().grownTo - 1);
}

/** Precondition: the heap is being edited. @inline */
function addHole(first: u32, pages: u32): void {
  const bin = binFor(pages);
  const next = firstInBin(bin);
  edit(tagAt(first + pages - 1)).pages = pages;
  const tag = edit(tagAt(first));
  tag.pages = pages;
  tag.previous = 0;
  tag.next = next;
  if (next) edit(tagAt(next)).previous = first;
  put<u32>(BINS_AT + bin * 4, first);
  heap().filledBins |= 1 << bin;
}

/** Returns the hole's size. Precondition: the heap is being edited. @inline */
function removeHole(first: u32): u32 {
  const tag = edit(tagAt(first));
  const pages = <u32>tag.pages;
  const bin = binFor(pages);
  if (tag.next) edit(tagAt(tag.next)).previous = tag.previous;
  if (tag.previous) edit(tagAt(tag.previous)).next = tag.next;
  else put<u32>(BINS_AT + bin * 4, tag.next);
  if (!tag.previous && !tag.next) heap().filledBins &= ~(1 << bin);
  tag.pages = 0;
  edit(tagAt(first + pages - 1)).pages = 0;
  return pages;
}

function takeFromHole(first: u32, pages: u32): u32 {
  const spare = removeHole(first) - pages;
  if (spare) addHole(first + pages, spare);
  return first;
}

/** Tries every hole that might fit before it makes the memory larger. */
function allocateTheSlowWay(pages: u32): u32 {
  for (let hole = firstInBin(binFor(pages)); hole; hole = tagAt(hole).next) {
    if (<u32>tagAt(hole).pages >= pages) return takeFromHole(hole, pages);
  }
  return takeFromFrontier(pages);
}

function takeFromFrontier(pages: u32): u32 {
  const first = heap().frontier;
  const end = first + pages;
  if (end > dataLimit()) return 0;
  const generous = min((end + GROWTH_STEP - 1) & ~(GROWTH_STEP - 1), dataLimit());
  if (end > heap().grownTo) {
    if (growMemory(generous)) heap().grownTo = generous;
    else if (growMemory(end)) heap().grownTo = end;
    else return 0;
  }
  heap().frontier = end;
  return first;
}

/** Returns the first page, or 0 if there is no room. The pages may hold old data. @inline */
export function allocateExtent(pages: u32): u32 {
  const state = edit(heap());
  const bin = binFor(pages);
  if (state.filledBins >> bin) {
    const close = firstInBin(bin);
    if (close && <u32>tagAt(close).pages >= pages) return takeFromHole(close, pages);
    const larger = state.filledBins >> (bin + 1);
    if (larger) return takeFromHole(firstInBin(bin + 1 + ctz(larger)), pages);
  }
  const first = state.frontier;
  if (first + pages > state.grownTo) return allocateTheSlowWay(pages);
  state.frontier = first + pages;
  return first;
}

/** Lengthens the extent that ends at page `end`, if that many pages are free there. They may hold old data. */
export function extendExtent(end: u32, pages: u32): bool {
  if (end == edit(heap()).frontier) return takeFromFrontier(pages) != 0;
  return tagAt(end).pages >= <i32>pages && takeFromHole(end, pages) != 0;
}

function freeAmongHoles(first: u32, pages: u32): void {
  let start = first;
  let end = first + pages;
  const below = tagAt(start - 1).pages;
  if (below > 0) start -= removeHole(start - below);
  if (end == heap().frontier) {
    heap().frontier = start;
    return;
  }
  if (tagAt(end).pages > 0) end += removeHole(end);
  addHole(start, end - start);
}

/** @inline */
export function freeExtent(first: u32, pages: u32): void {
  const state = edit(heap());
  if (first + pages == state.frontier && tagAt(first - 1).pages <= 0) state.frontier = first;
  else freeAmongHoles(first, pages);
}
