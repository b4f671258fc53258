// `check`, for pages, extents and address spaces.

import { Slab, SLAB_LINKS, SLAB_LISTS, slabList } from '../mm/blocks';
import { binFor, BINS, firstInBin, heap, tagAt } from '../mm/extents';
import { held } from '../mm/held';
import { anyLoanOf } from '../mm/loans';
import { isSwappable, pagesOverBudget, paging } from '../mm/pages';
import { objectOf } from '../map/backing';
import { dataOf, hasPages, isPart, lengthOf, pagesOf, Region } from '../mm/region';
import { AddressSpace, isAlias, Mapping, MAY_BECOME_WRITABLE, OVERHANGS, overhangs, PROT_MASK } from '../mm/space';
import { countPages } from '../mm/states';
import { heightOf, widestGapOf } from '../mm/tree';
import { WINDOW_LINKS, WINDOW_TABLES_AT, WindowTable } from '../mm/windows';
import { Finding, PageState, Table } from '../shared/protocol';
import { addressOf, config, PAGE_SHIFT } from '../store/layout';
import { firstIn, nextIn } from '../store/list';
import { checkList, countBlock, countLive, enter, expect, occupy, refer } from './ledger';

export function checkRegion(region: Region): void {
  const end = region.firstPage + pagesOf(region);
  occupy(region.firstPage, pagesOf(region));
  enter(Finding.ResidentPages, region.totals, region.resident);
  enter(Finding.ResidentPages, paging(), region.resident);
  enter(Finding.SwappedPages, region.totals, region.swapped);
  enter(Finding.SwapQueue, region, f64(isSwappable(region)));
  expect(countPages(region.firstPage, end, PageState.Resident) == region.resident, Finding.ResidentPages, region);
  expect(countPages(region.firstPage, end, PageState.Swapped) == region.swapped, Finding.SwappedPages, region);
  refer(region.lockedBy);
  for (let account = region.lockedBy; account; account = account!.userNamespace.creator) {
    enter(Finding.LockedPages, account, pagesOf(region));
  }
}

export function checkSpace(space: AddressSpace): void {
  countLive(Table.AddressSpaces, space, space.references);
  checkMappings(space.mappings);
}

function liesInPart(mapping: Mapping): bool {
  const region = mapping.region;
  if (!hasPages(region)) return !(mapping.flags & PROT_MASK);
  return <u64>(mapping.data - dataOf(region)) + (mapping.end - mapping.start) <= lengthOf(region);
}

/** For a mapping, or the loan of a chunk. */
export function countUse(region: Region, flags: u32): void {
  enter(Finding.AttachCount, region, 1);
  if (isPart(region) && flags & MAY_BECOME_WRITABLE) enter(Finding.Writers, objectOf(region), 1);
}

function checkMappings(node: Mapping | null): void {
  if (!node) return;
  const lower = node.link;
  const higher = node.higher;
  enter(Finding.TableCount, Table.Mappings, 1);
  if (isAlias(node.flags)) expect(anyLoanOf(node.region) != null, Finding.Owner, node);
  else countUse(node.region, node.flags);
  const ordered =
    node.start < node.end && (!lower || lower.highest <= node.start) && (!higher || node.end <= higher.lowest);
  const spanned =
    node.lowest == (lower ? lower.lowest : node.start) && node.highest == (higher ? higher.highest : node.end);
  const balanced =
    node.height == 1 + max(heightOf(lower), heightOf(higher)) && heightOf(lower) - heightOf(higher) + 1 <= 2;
  const inRegion = overhangs(node) == ((node.flags & OVERHANGS) != 0) && (!isPart(node.region) || liesInPart(node));
  expect(ordered && spanned && balanced && inRegion && node.widestGap == widestGapOf(node), Finding.AddressSpace, node);
  if (!balanced) return;
  checkMappings(lower);
  checkMappings(higher);
}

export function checkHeap(): void {
  enter(Finding.Extents, config().firstDataPage, 1);
  enter(Finding.Extents, heap().frontier, -1);
  for (let first = held().first; first; first = tagAt(first).next) occupy(first, -tagAt(first).pages);
  for (let bin: u32 = 0; bin < BINS; bin++) {
    expect((firstInBin(bin) != 0) == bool((heap().filledBins >> bin) & 1), Finding.Extents, bin);
    let previous: u32 = 0;
    for (let hole = firstInBin(bin); hole; hole = tagAt(hole).next) {
      const pages = <u32>tagAt(hole).pages;
      const linked = tagAt(hole).previous == previous;
      const coalesced = hole + pages < heap().frontier && tagAt(hole + pages).pages <= 0;
      expect(
        linked && coalesced && binFor(pages) == bin && tagAt(hole + pages - 1).pages == pages,
        Finding.Extents,
        hole,
      );
      if (!linked) break;
      occupy(hole, pages);
      previous = hole;
    }
  }
}

export function checkSwapQueue(): void {
  let previous: Region | null = null;
  for (let region = paging().oldest; region && region.older == previous; region = region!.newer) {
    enter(Finding.SwapQueue, region, -1);
    previous = region;
  }
  expect(paging().newest == previous, Finding.SwapQueue, paging());
  expect(pagesOverBudget() == 0 || !paging().oldest || paging().pinning != 0, Finding.Budget, paging());
  enter(Finding.ResidentPages, paging(), -(<f64>paging().resident));
}

export function checkWindows(): void {
  if (!checkList(WINDOW_TABLES_AT, WINDOW_LINKS)) return;
  for (let table = firstIn<WindowTable>(WINDOW_TABLES_AT); table; table = nextIn<WindowTable>(table!, WINDOW_LINKS))
    countBlock(table);
}

export function checkSlabs(): void {
  for (let index: u32 = 0; index < SLAB_LISTS; index++) {
    if (!checkList(slabList(index), SLAB_LINKS)) continue;
    for (let slab = firstIn<Slab>(slabList(index)); slab; slab = nextIn<Slab>(slab!, SLAB_LINKS)) {
      occupy(<u32>(addressOf(slab) >> PAGE_SHIFT), slab.pages);
      enter(Finding.Blocks, slab, -(<f64>slab.used));
    }
  }
}
