// The columns and rows for a region's pages, whoever owns it.

import { catchUpWithGrowth } from '../mm/extents';
import { recount } from '../mm/pages';
import { pagesOf, Region } from '../mm/region';
import { endOfRun, exposePages, holdsData, setPageStates, stateOfPage } from '../mm/states';
import { emit } from '../shared/host';
import { PageState, Section } from '../shared/protocol';
import { PAGE_SHIFT } from '../store/layout';
import { closeRow, emitRecord, openRow, takeBetween, takeIndex, takeUpTo, valid } from './rows';

/** The last columns of a row. */
export function emitRuns(region: Region): void {
  const end = region.firstPage + pagesOf(region);
  for (let page = region.firstPage; page < end;) {
    const state = stateOfPage(page);
    const runEnd = endOfRun(page, end, state);
    if (state == PageState.Resident || state == PageState.Swapped) {
      emit(page - region.firstPage);
      emit(runEnd - page);
      emit(state);
    }
    page = runEnd;
  }
}

export function takeRuns(region: Region): void {
  const pages = pagesOf(region);
  let reached: u32 = 0;
  for (let start = takeIndex(pages); start >= 0; start = takeIndex(pages)) {
    valid(<u32>start >= reached);
    const count = takeUpTo(pages - <u32>start);
    setPageStates(region.firstPage + <u32>start, count, <i32>takeBetween(PageState.Resident, PageState.Swapped));
    reached = <u32>start + count;
  }
  recount(region);
}

/** A row for each run of pages that are not all zeros. In place of a record, it names where they lie. */
export function savePages<T>(section: Section, owner: T, region: Region): void {
  const end = region.firstPage + pagesOf(region);
  catchUpWithGrowth(end - 1);
  for (let page = region.firstPage; page < end; page = endOfRun(page + 1, end, PageState.Untouched)) {
    const first = page;
    while (page < end && holdsData(page)) page++;
    if (page == first) continue;
    openRow(section, (<usize>first) << PAGE_SHIFT);
    emitRecord(owner);
    emit(first - region.firstPage);
    emit(page - first);
    closeRow();
  }
}

/** Returns where they go. */
export function restorePages(region: Region): usize {
  const skipped = takeUpTo(pagesOf(region) - 1);
  const first = region.firstPage + skipped;
  exposePages(first, first + takeUpTo(pagesOf(region) - skipped));
  return (<usize>first) << PAGE_SHIFT;
}
