// The state of each page of the memory, and clearing pages for their next user.
//
// A state outlives its region and tells the next user of the page whether it may hold data. So states are never rolled
// back, since another thread may already have written to a page that it saw as resident.

import { PAGE_SIZE } from '../shared/constants';
import { PageState } from '../shared/protocol';
import { PAGE_SHIFT, PAGE_STATES_AT } from '../store/layout';
import { sync } from '../sync/state';
import { catchUpWithGrowth } from './extents';

/** States looked at in one vector operation. */
export const STATE_STRIDE: u32 = 16;

/** @inline */
export function stateOfPage(page: u32): PageState {
  return load<u8>(page, PAGE_STATES_AT);
}

/** @inline */
export function setPageState(page: u32, state: PageState): void {
  store<u8>(page, <u8>state, PAGE_STATES_AT);
}

export function setPageStates(first: u32, count: u32, state: PageState): void {
  memory.fill(PAGE_STATES_AT + first, <u8>state, count);
}

/** A bit for each of the 16 pages from `page` that is in `state`. @inline */
export function pagesInState(page: u32, state: PageState): u32 {
  return i8x16.bitmask(i8x16.eq(v128.load(page, PAGE_STATES_AT), i8x16.splat(<i8>state)));
}

/** The first page from `first` that is not in `state`; `end` if there is none before it. @inline */
export function endOfRun(first: u32, end: u32, state: PageState): u32 {
  for (let page = first; page < end; page += STATE_STRIDE) {
    const others = pagesInState(page, state) ^ 0xffff;
    if (others) return min(page + ctz(others), end);
  }
  return end;
}

export function countPages(first: u32, end: u32, state: PageState): u32 {
  let count: u32 = 0;
  for (let page = first; page < end; page += STATE_STRIDE) {
    count += popcnt(pagesInState(page, state) & ((1 << min(end - page, STATE_STRIDE)) - 1));
  }
  return count;
}

/** Notes that pages may be written without being touched, because their offset is about to leave the kernel. */
export function exposePages(first: u32, end: u32): void {
  for (let page = first; page < end;) {
    const untouched = endOfRun(page, end, PageState.Untouched) - page;
    if (untouched) setPageStates(page, untouched, PageState.Exposed);
    page = endOfRun(page + untouched, end, untouched ? PageState.Exposed : stateOfPage(page));
  }
}

/** Most systems give memory to a page only when it is written, so this is cheaper than clearing or saving it. */
export function holdsData(page: u32): bool {
  if (stateOfPage(page) == PageState.Untouched) return false;
  sync().heartbeat++;
  const start = (<usize>page) << PAGE_SHIFT;
  for (let at = start; at - start < <usize>PAGE_SIZE; at += 64) {
    const any = v128.or(v128.or(v128.load(at), v128.load(at, 16)), v128.or(v128.load(at, 32), v128.load(at, 48)));
    if (v128.any_true(any)) return true;
  }
  return false;
}

/** @inline */
export function clearPage(page: u32): void {
  if (holdsData(page)) memory.fill((<usize>page) << PAGE_SHIFT, 0, PAGE_SIZE);
}

/** Gives clear pages the data and the states of others. */
export function copyPages(to: u32, from: u32, count: u32): void {
  const end = from + count;
  for (
    let page = endOfRun(from, end, PageState.Untouched);
    page < end;
    page = endOfRun(page + 1, end, PageState.Untouched)
  ) {
    const target = to + (page - from);
    setPageState(target, stateOfPage(page));
    if (holdsData(page)) memory.copy((<usize>target) << PAGE_SHIFT, (<usize>page) << PAGE_SHIFT, PAGE_SIZE);
  }
}

function clearUsedPages(first: u32, end: u32): void {
  catchUpWithGrowth(end - 1);
  for (let page = first; page < end; page = endOfRun(page + 1, end, PageState.Untouched)) {
    clearPage(page);
    setPageState(page, PageState.Untouched);
  }
}

/** Makes a newly allocated extent read as zeros. Needs no undoing: the extent is free if the call is. @inline */
export function clearExtent(first: u32, pages: u32): void {
  const used = endOfRun(first, first + pages, PageState.Untouched);
  if (used < first + pages) clearUsedPages(used, first + pages);
}
