// Page states, the counters that sum them, and swapping.
//
// Swapping is accounting: the bytes stay where they are. A state outlives its segment and tells the next user of
// the page whether it needs clearing. So states are never rolled back, since another thread may already have
// written to a page it saw as resident. After a crash the segment's counters are recomputed from them instead.

import { homeOf } from '../ipc/object';
import { PAGE_SIZE, SHM_LOCKED } from '../shared/constants';
import { PageState } from '../shared/protocol';
import { pagesOf, Segment } from '../shm/segment';
import { addressOf, config, PAGE_SHIFT, PAGE_STATES_AT, PAGING_AT } from '../store/layout';
import { fulfil, intend, Operation } from '../sync/intent';
import { edit, put, settle, stamp } from '../sync/journal';
import { sync } from '../sync/state';
import { catchUpWithGrowth } from './extents';

/** States looked at in one vector operation. */
const STRIDE: u32 = 16;

@unmanaged
class Paging {
  resident: u32;
  /** The swap queue: unlocked segments with resident pages, by the time of their last fault. */
  oldest: Segment | null;
  newest: Segment | null;
}

/** @inline */
export function paging(): Paging {
  return changetype<Paging>(PAGING_AT);
}

/** @inline */
export function stateOfPage(page: u32): PageState {
  return load<u8>(page, PAGE_STATES_AT);
}

export function setPageStates(first: u32, count: u32, state: PageState): void {
  memory.fill(PAGE_STATES_AT + first, <u8>state, count);
}

/** A bit for each of the 16 pages from `page` that is in `state`. @inline */
function matches(page: u32, state: PageState): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(page, PAGE_STATES_AT), i8x16.splat(<i8>state)));
}

/** The first page from `first` that is not in `state`; `end` if there is none before it. @inline */
export function endOfRun(first: u32, end: u32, state: PageState): u32 {
  for (let page = first; page < end; page += STRIDE) {
    const others = matches(page, state) ^ 0xffff;
    if (others) return min(page + ctz(others), end);
  }
  return end;
}

export function countPages(first: u32, end: u32, state: PageState): u32 {
  let count: u32 = 0;
  for (let page = first; page < end; page += STRIDE) {
    count += popcnt(matches(page, state) & ((1 << min(end - page, STRIDE)) - 1));
  }
  return count;
}

function clearUsedPages(first: u32, end: u32): void {
  catchUpWithGrowth(end - 1);
  for (let page = first; page < end; page = endOfRun(page + 1, end, PageState.Untouched)) {
    memory.fill((<usize>page) << PAGE_SHIFT, 0, PAGE_SIZE);
    store<u8>(page, PageState.Untouched, PAGE_STATES_AT);
    sync().heartbeat++;
  }
}

/** Makes a newly allocated extent read as zeros. Needs no undoing: the extent is free if the call is. @inline */
export function clearExtent(first: u32, pages: u32): void {
  const used = endOfRun(first, first + pages, PageState.Untouched);
  if (used < first + pages) clearUsedPages(used, first + pages);
}

/** @inline */
export function isSwappable(segment: Segment): bool {
  return segment.resident > 0 && !(segment.mode & SHM_LOCKED);
}

/** Readers do not look at the queue, so a neighbour changes without a new stamp. @inline */
function setLink(segment: Segment, offset: usize, value: Segment | null): void {
  put<usize>(addressOf(segment) + offset, addressOf(value));
}

/** Precondition: `segment` is being edited. */
export function enqueue(segment: Segment): void {
  const queue = edit(paging());
  const last = queue.newest;
  segment.older = last;
  segment.newer = null;
  if (last) setLink(last, offsetof<Segment>('newer'), segment);
  else queue.oldest = segment;
  queue.newest = segment;
}

export function dequeue(segment: Segment): void {
  const queue = edit(paging());
  const older = segment.older;
  const newer = segment.newer;
  if (older) setLink(older, offsetof<Segment>('newer'), newer);
  else queue.oldest = newer;
  if (newer) setLink(newer, offsetof<Segment>('older'), older);
  else queue.newest = older;
}

/** Sets a segment's counts and moves all totals with them. It keeps its place in the queue unless it `faulted`. */
export function setPageCounts(segment: Segment, resident: u32, swapped: u32, faulted: bool): void {
  const namespace = edit(homeOf(segment));
  namespace.residentPages += resident - segment.resident;
  namespace.swappedPages += swapped - segment.swapped;
  edit(paging());
  paging().resident += resident - segment.resident;
  const wasQueued = isSwappable(segment);
  edit(segment).resident = resident;
  segment.swapped = swapped;
  const stays = wasQueued && resident > 0 && !faulted;
  if (wasQueued && !stays) dequeue(segment);
  if (isSwappable(segment) && !stays) enqueue(segment);
}

export function recount(segment: Segment): void {
  const end = segment.firstPage + pagesOf(segment);
  const resident = countPages(segment.firstPage, end, PageState.Resident);
  setPageCounts(segment, resident, countPages(segment.firstPage, end, PageState.Swapped), false);
}

/** Comes before any change to the states of a segment's pages. Keeps all that the call has done so far. */
function beginPaging(segment: Segment): void {
  fulfil();
  intend(Operation.Paging, 0, addressOf(segment));
  settle(Operation.Paging);
  stamp(homeOf(segment));
  sync().heartbeat++;
}

/** Swaps out up to `wanted` pages, going round from where the last sweep stopped, but none of `[keep, keepEnd)`. */
function swapOutOf(segment: Segment, wanted: u32, keep: u32, keepEnd: u32): u32 {
  beginPaging(segment);
  const pages = pagesOf(segment);
  const most = min(wanted, segment.resident);
  let hand = segment.hand;
  let taken: u32 = 0;
  for (let looked: u32 = 0; looked < pages && taken < most;) {
    const page = segment.firstPage + hand;
    const step = min(ctz(matches(page, PageState.Resident) | (1 << STRIDE)), pages - hand);
    if (step == 0 && (page < keep || page >= keepEnd)) {
      store<u8>(page, PageState.Swapped, PAGE_STATES_AT);
      taken++;
    }
    looked += max<u32>(step, 1);
    hand = (hand + max<u32>(step, 1)) % pages;
  }
  setPageCounts(segment, segment.resident - taken, segment.swapped + taken, false);
  segment.hand = hand;
  return taken;
}

/** Swaps out up to `wanted` unlocked pages, oldest segment first, and returns how many. */
export function swapOut(wanted: u32, keep: u32 = 0, keepEnd: u32 = 0): u32 {
  let taken: u32 = 0;
  let segment = paging().oldest;
  while (segment && taken < wanted) {
    const next = segment.newer;
    taken += swapOutOf(segment, wanted - taken, keep, keepEnd);
    segment = next;
  }
  return taken;
}

/** @inline */
export function pagesOverBudget(): u32 {
  return paging().resident - min(paging().resident, config().residentBudget);
}

/** Pages in `[keep, keepEnd)` go last. */
export function enforceBudget(keep: u32 = 0, keepEnd: u32 = 0): void {
  if (pagesOverBudget()) swapOut(pagesOverBudget(), keep, keepEnd);
  if (pagesOverBudget()) swapOut(pagesOverBudget());
  fulfil();
}

/** Makes the pages `[first, end)` of `segment` resident. */
export function touchPages(segment: Segment, first: u32, end: u32): void {
  const present = countPages(first, end, PageState.Resident);
  if (present == end - first) return;
  const returning = countPages(first, end, PageState.Swapped);
  beginPaging(segment);
  setPageStates(first, end - first, PageState.Resident);
  setPageCounts(segment, segment.resident + (end - first - present), segment.swapped - returning, true);
  enforceBudget(first, end);
}
