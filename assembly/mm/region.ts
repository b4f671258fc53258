// A run of pages that can be mapped. It lies inside the record of whatever owns it.

import { Versioned } from '../store/epoch';
import { addressOf, PAGE_SHIFT, PART_TOTALS_AT } from '../store/layout';
import { Account } from '../user/accounts';

/** Sums over the regions of one owner, in pages. */
@unmanaged
export class PageTotals extends Versioned {
  resident: u32;
  swapped: u32;
}

@unmanaged
export class Region {
  /** In bytes. */
  size: u32;
  firstPage: u32;
  resident: u32;
  swapped: u32;
  /** The page, counted from its first, where the next sweep for pages to swap out starts. */
  hand: u32;
  /** Its neighbours in the swap queue. */
  older: Region | null;
  newer: Region | null;
  /** Null once only a loan keeps its pages. */
  totals: PageTotals;
  /** Who is charged for it while it is locked. */
  lockedBy: Account | null;
}

/**
 * A region that holds some of the pages of something whose size can change. Its pages past that end are never resident,
 * so only the slow path of an access has to know where the end is. One that lies at page 0 has no pages at all, and
 * serves mappings that only reserve addresses.
 */
@unmanaged
export class Part extends Region {
  /** Names the whole. */
  inode: u32;
  /** Where it starts in the whole, and where the whole ends, in pages. */
  index: u32;
  limit: u32;
}

/** @inline */
export function isPart(region: Region): bool {
  return addressOf(region.totals) == PART_TOTALS_AT;
}

/** @inline */
export function hasPages(region: Region): bool {
  return region.firstPage != 0;
}

/** Where a region starts in what owns it, in bytes. @inline */
export function startOf(region: Region): u64 {
  return isPart(region) ? (<u64>changetype<Part>(region).index) << PAGE_SHIFT : 0;
}

/** @inline */
export function pagesOf(region: Region): u32 {
  return ((region.size - 1) >> PAGE_SHIFT) + 1;
}

/** @inline */
export function dataOf(region: Region): usize {
  return (<usize>region.firstPage) << PAGE_SHIFT;
}

/** Its size in whole pages, in bytes. @inline */
export function lengthOf(region: Region): u64 {
  return (<u64>pagesOf(region)) << PAGE_SHIFT;
}

/** Preconditions: `region` is being edited; the extent is clear. @inline */
export function initRegion(region: Region, size: u32, firstPage: u32, totals: PageTotals): void {
  region.size = size;
  region.firstPage = firstPage;
  region.resident = 0;
  region.swapped = 0;
  region.hand = 0;
  region.totals = totals;
  region.lockedBy = null;
}
