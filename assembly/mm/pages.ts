// Touching pages, swapping them out, and the counters that sum their states.
//
// Swapping is accounting: the bytes stay where they are. Page states are never rolled back, so after a crash a
// region's counters are recomputed from them.

import { PageState } from '../shared/protocol';
import { stamp } from '../store/epoch';
import { edit, putField, settle } from '../store/journal';
import { addressOf, config, PAGING_AT } from '../store/layout';
import { fulfil, intend, Operation } from '../sync/intent';
import { sync } from '../sync/state';
import { Account, adjustAccount } from '../user/accounts';
import { catchUpWithGrowth } from './extents';
import { freeOrHold } from './held';
import { nextUnpinned, unpinnedUntil } from './pins';
import { pagesOf, Region } from './region';
import { clearPage, countPages, endOfRun, pagesInState, setPageState, setPageStates, STATE_STRIDE } from './states';
import { revokeResidence } from './windows';

@unmanaged
class Paging {
  resident: u32;
  /** The swap queue: unlocked regions with resident pages, by the time of their last fault. */
  oldest: Region | null;
  newest: Region | null;
  /** Whether mlock has ever been used. Pinned pages can keep the kernel over its budget. */
  pinning: u32;
}

/** @inline */
export function paging(): Paging {
  return changetype<Paging>(PAGING_AT);
}

/** @inline */
export function isSwappable(region: Region): bool {
  return region.resident > 0 && !region.lockedBy;
}

/** Precondition: `region` is being edited. */
function enqueue(region: Region): void {
  const queue = edit(paging());
  const last = queue.newest;
  region.older = last;
  region.newer = null;
  if (last) putField(last, offsetof<Region>('newer'), region);
  else queue.oldest = region;
  queue.newest = region;
}

function dequeue(region: Region): void {
  const queue = edit(paging());
  const older = region.older;
  const newer = region.newer;
  if (older) putField(older, offsetof<Region>('newer'), newer);
  else queue.oldest = newer;
  if (newer) putField(newer, offsetof<Region>('older'), older);
  else queue.newest = older;
}

/** Sets a region's counts and moves all totals with them. It keeps its place in the queue unless it `faulted`. */
function setPageCounts(region: Region, resident: u32, swapped: u32, faulted: bool): void {
  const totals = edit(region.totals);
  totals.resident += resident - region.resident;
  totals.swapped += swapped - region.swapped;
  edit(paging());
  paging().resident += resident - region.resident;
  const wasQueued = isSwappable(region);
  edit(region).resident = resident;
  region.swapped = swapped;
  const stays = wasQueued && resident > 0 && !faulted;
  if (wasQueued && !stays) dequeue(region);
  if (isSwappable(region) && !stays) enqueue(region);
}

export function recount(region: Region): void {
  const end = region.firstPage + pagesOf(region);
  const resident = countPages(region.firstPage, end, PageState.Resident);
  setPageCounts(region, resident, countPages(region.firstPage, end, PageState.Swapped), false);
}

/** Comes before any change to the states of a region's pages. Keeps all that the call has done so far. */
function beginPaging(region: Region): void {
  fulfil();
  intend(Operation.Paging, 0, addressOf(region));
  settle(Operation.Paging);
  stamp(region.totals);
  sync().heartbeat++;
}

/** Swaps out up to `wanted` pages, going round from where the last sweep stopped, but none of `[keep, keepEnd)`. */
function swapOutOf(region: Region, wanted: u32, keep: u32, keepEnd: u32): u32 {
  beginPaging(region);
  revokeResidence();
  const pages = pagesOf(region);
  const most = min(wanted, region.resident);
  let hand = region.hand;
  let taken: u32 = 0;
  let freeUntil: u32 = 0;
  for (let looked: u32 = 0; looked < pages && taken < most;) {
    const page = region.firstPage + hand;
    let step = min(ctz(pagesInState(page, PageState.Resident) | (1 << STATE_STRIDE)), pages - hand);
    if (hand == 0) freeUntil = 0;
    if (step == 0 && paging().pinning && page >= freeUntil) {
      step = nextUnpinned(region, page) - page;
      freeUntil = unpinnedUntil;
    }
    if (step == 0 && (page < keep || page >= keepEnd)) {
      setPageState(page, PageState.Swapped);
      taken++;
    }
    looked += max<u32>(step, 1);
    hand = (hand + max<u32>(step, 1)) % pages;
  }
  setPageCounts(region, region.resident - taken, region.swapped + taken, false);
  region.hand = hand;
  return taken;
}

/** Swaps out up to `wanted` unlocked pages, oldest region first, and returns how many. */
export function swapOut(wanted: u32, keep: u32 = 0, keepEnd: u32 = 0): u32 {
  let taken: u32 = 0;
  let region = paging().oldest;
  while (region && taken < wanted) {
    const next = region.newer;
    taken += swapOutOf(region, wanted - taken, keep, keepEnd);
    region = next;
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

/** Makes the pages `[first, end)` of `region` resident. */
export function touchPages(region: Region, first: u32, end: u32): void {
  const present = countPages(first, end, PageState.Resident);
  if (present == end - first) return;
  const returning = countPages(first, end, PageState.Swapped);
  beginPaging(region);
  setPageStates(first, end - first, PageState.Resident);
  setPageCounts(region, region.resident + (end - first - present), region.swapped - returning, true);
  enforceBudget(first, end);
}

/** The work of `discardPages`. Precondition: after a crash, the operation under way does it again. */
export function clearPages(region: Region, first: u32, end: u32): void {
  stamp(region.totals);
  if (countPages(first, end, PageState.Resident)) revokeResidence();
  catchUpWithGrowth(end - 1);
  for (
    let page = endOfRun(first, end, PageState.Untouched);
    page < end;
    page = endOfRun(page + 1, end, PageState.Untouched)
  ) {
    clearPage(page);
    // Whoever has its offset can still write to it.
    setPageState(page, PageState.Exposed);
  }
  recount(region);
}

/** Makes the pages `[first, end)` of `region` zeros that take no room. */
export function discardPages(region: Region, first: u32, end: u32): void {
  beginPaging(region);
  clearPages(region, first, end);
  fulfil();
}

/** Moves a region to just before `newer` in the swap queue. Precondition: both are in it. */
export function queueBefore(region: Region, newer: Region): void {
  dequeue(region);
  const older = newer.older;
  edit(region).older = older;
  region.newer = newer;
  putField(newer, offsetof<Region>('older'), region);
  if (older) putField(older, offsetof<Region>('newer'), region);
  else paging().oldest = region;
}

/** Keeps a region's pages in, at the cost of `account`. Precondition: it is not locked. @inline */
export function lockRegion(region: Region, account: Account): void {
  if (region.resident) dequeue(region);
  putField(region, offsetof<Region>('lockedBy'), account);
  adjustAccount(account, pagesOf(region), 1);
}

/** Precondition: it is locked by `account`. @inline */
export function unlockRegion(region: Region, account: Account): void {
  edit(region).lockedBy = null;
  adjustAccount(account, -pagesOf(region), -1);
  if (region.resident) enqueue(region);
  if (pagesOverBudget()) enforceBudget();
}

/** Takes a region's pages out of every total. @inline */
export function writeOff(region: Region): void {
  const lockedBy = region.lockedBy;
  if (region.resident | region.swapped) setPageCounts(region, 0, 0, false);
  if (lockedBy) adjustAccount(lockedBy, -pagesOf(region), -1);
}

/** Precondition: nothing maps it. @inline */
export function freeRegion(region: Region): void {
  writeOff(region);
  freeOrHold(region.firstPage, pagesOf(region));
}
