// What lets a rewritten program reach segments with no call. A window is a run of resident pages of one mapping, which
// the program may access directly. Each place in its code has one, in a table that only the program's own thread fills.
//
// Anyone who takes a page away first stamps, and then sets the lengths to 0. Whoever fills a slot first stores its
// length, and then looks at the stamps. So one of the two always sees the other. Page 0 reads as a table with no windows.
//
// A table also lists the regions for which its program has a window or remembers a mapping, for held.ts.
//
//   | WindowTable | the first page of each listed region | lengths | starts | offsets |

import {
  FIRST_LOOP_SLOT,
  PageState,
  SLOTS_OF_A_KIND,
  WINDOW_LENGTHS,
  WINDOW_OFFSETS,
  WINDOW_SLOTS,
  WINDOW_STARTS,
} from '../shared/protocol';
import { settled, stamp, Versioned } from '../store/epoch';
import { edit, putField } from '../store/journal';
import { addressOf, PAGE_SHIFT, WINDOWS_AT } from '../store/layout';
import { append, firstIn, Links, nextIn, unlink } from '../store/list';
import { checkpoint, fulfil } from '../sync/intent';
import { self, Thread } from '../sync/threads';
import { allocateRecord, freeBlock } from './blocks';
import { catchUpWithGrowth } from './extents';
import { pagesOf } from './region';
import { AddressSpace, permits } from './space';
import { endOfRun, pagesInState, STATE_STRIDE, stateOfPage } from './states';
import { mappingAt } from './tree';

/** How far a run is followed in each direction at a time, unless all of its region is resident. */
const SEARCH_PAGES: u32 = 256;

@unmanaged
export class WindowTable {
  links: Links;
  /** 0 once the space has gone. */
  space: usize;
  /** The thread at whose death nobody reads it any more. */
  reader: usize;
  /** 0 for a program that makes every access through an accessor. Its table ends after the list. */
  hasSlots: u32;
  /** Its next access to an attachment calls the host first. */
  summoned: u32;
  /** The length of the list, which only the program's own thread changes. */
  listed: u32;
}

const LIST_OFFSET: usize = offsetof<WindowTable>();
export const MOST_LISTED: u32 = (WINDOW_LENGTHS - <i32>LIST_OFFSET) / 4;

/** Its stamp guards the residence of all pages. */
@unmanaged
class WindowRoots extends Versioned {
  tables: Links;
}

export const WINDOW_LINKS: usize = offsetof<WindowTable>('links');
export const WINDOW_TABLES_AT: usize = WINDOWS_AT + offsetof<WindowRoots>('tables');

/** Returns 0 if there is no room. */
export function createWindows(space: AddressSpace, hasSlots: bool): usize {
  const table = allocateRecord<WindowTable>(hasSlots ? WINDOW_OFFSETS + 4 * WINDOW_SLOTS : WINDOW_LENGTHS);
  if (!table) return 0;
  table.space = addressOf(space);
  table.reader = addressOf(self);
  table.hasSlots = hasSlots;
  append(WINDOW_TABLES_AT, table, WINDOW_LINKS);
  edit(space).windowed = 1;
  return addressOf(table);
}

/** Precondition: its program can no longer run. */
export function freeWindows(table: WindowTable): void {
  unlink(WINDOW_TABLES_AT, table, WINDOW_LINKS);
  freeBlock(addressOf(table));
}

/** Frees a dead thread's tables. A thread that only leaves could still call its programs, so its tables stay for good. */
export function dropWindowsOf(thread: Thread): void {
  for (let table = firstIn<WindowTable>(WINDOW_TABLES_AT); table;) {
    const next = nextIn<WindowTable>(table, WINDOW_LINKS);
    if (table.reader == addressOf(thread)) {
      if (thread == self) edit(table).reader = 0;
      else freeWindows(table);
    }
    fulfil();
    table = next;
  }
}

/** @inline */
export function lists(table: WindowTable, firstPage: u32): bool {
  let left = atomic.load<u32>(addressOf(table), offsetof<WindowTable>('listed'));
  while (left > 0 && load<u32>(addressOf(table) + left * 4, LIST_OFFSET - 4) != firstPage) left--;
  return left > 0;
}

/** Comes before the look at the stamps that lets a program use a region. Returns false if there is no room. @inline */
export function addToList(table: WindowTable, firstPage: u32): bool {
  if (lists(table, firstPage)) return true;
  if (!addressOf(table) || table.listed == MOST_LISTED) return false;
  store<u32>(addressOf(table) + table.listed * 4, firstPage, LIST_OFFSET);
  atomic.store<u32>(addressOf(table), table.listed + 1, offsetof<WindowTable>('listed'));
  return true;
}

/** With `unlists`, its program must also have forgotten its mappings, and be using none. Needs no undoing. */
export function closeTable(table: WindowTable, unlists: bool): void {
  if (table.hasSlots) memory.fill(addressOf(table) + WINDOW_LENGTHS, 0, 4 * WINDOW_SLOTS);
  if (unlists) atomic.store<u32>(addressOf(table), 0, offsetof<WindowTable>('listed'));
}

/** `space` 0 stands for all. Any other has been stamped, which makes its programs forget their mappings. */
function closeWindows(space: usize): void {
  for (let table = firstIn<WindowTable>(WINDOW_TABLES_AT); table; table = nextIn<WindowTable>(table!, WINDOW_LINKS))
    if (!space || table.space == space) closeTable(table, space != 0 && table.reader == addressOf(self));
}

/** Comes before the last process leaves a space. It can be run again. */
export function disownWindows(space: AddressSpace): void {
  for (let table = firstIn<WindowTable>(WINDOW_TABLES_AT); table; table = nextIn<WindowTable>(table!, WINDOW_LINKS)) {
    if (table.space == addressOf(space)) putField(table, offsetof<WindowTable>('space'), 0);
    checkpoint();
  }
}

/** Makes the programs in a space call the host at their next access to an attachment. */
export function summonPrograms(space: AddressSpace): void {
  for (let table = firstIn<WindowTable>(WINDOW_TABLES_AT); table; table = nextIn<WindowTable>(table!, WINDOW_LINKS))
    if (table.space == addressOf(space)) table.summoned = 1;
  revoke(space);
}

/** Comes before a change that takes an address, or a right to one, from a space's processes. @inline */
export function revoke(space: AddressSpace): void {
  stamp(space);
  if (space.windowed) closeWindows(addressOf(space));
}

/** Comes before any page stops being resident. */
export function revokeResidence(): void {
  stamp(changetype<Versioned>(WINDOWS_AT));
  closeWindows(0);
}

function startOfResidentRun(page: u32, floor: u32): u32 {
  let first = page;
  while (first >= floor + STATE_STRIDE && pagesInState(first - STATE_STRIDE, PageState.Resident) == 0xffff)
    first -= STATE_STRIDE;
  while (first > floor && stateOfPage(first - 1) == PageState.Resident) first--;
  return first;
}

/** Gives a slot the window round `address`, if there is one. Takes no lock. Precondition: `space` stood after `epoch`. */
export function openWindow(table: WindowTable, slot: u32, space: AddressSpace, address: u32, epoch: u64): void {
  const kind = slot < <u32>FIRST_LOOP_SLOT ? slot / SLOTS_OF_A_KIND : slot & 1;
  // An access of this kind fits if it starts this much before the end.
  const slack = (1 << (kind >> 1)) - 1;
  const mapping = mappingAt(space, address);
  if (table.space != addressOf(space) || !mapping || !permits(mapping, (kind & 1) != 0)) return;
  if (!addToList(table, mapping.region.firstPage)) return;
  const shift = <u32>mapping.start - <u32>mapping.data;
  const page = (address - shift) >> PAGE_SHIFT;
  let first = <u32>(mapping.data >> PAGE_SHIFT);
  let end = first + <u32>((mapping.end - mapping.start) >> PAGE_SHIFT);
  const whole = mapping.region.resident == pagesOf(mapping.region);
  if (!settled(space, epoch) || stateOfPage(page) != PageState.Resident) return;
  if (!whole) {
    first = startOfResidentRun(page, max(first, page - min(page, SEARCH_PAGES)));
    end = endOfRun(page, min(end, page + SEARCH_PAGES), PageState.Resident);
  }
  catchUpWithGrowth(end - 1);

  const at = addressOf(table) + slot * 4;
  let from = first << PAGE_SHIFT;
  let to = end << PAGE_SHIFT;
  // The old window is still good, so one that it touches extends it.
  const oldLength = atomic.load<u32>(at, WINDOW_LENGTHS);
  const oldFrom = load<u32>(at, WINDOW_OFFSETS);
  const oldTo = oldFrom + oldLength + slack;
  if (oldLength && -load<u32>(at, WINDOW_STARTS) - oldFrom == shift && oldFrom <= to && from <= oldTo) {
    from = min(from, oldFrom);
    to = max(to, oldTo);
  }

  store<u32>(at, -(from + shift), WINDOW_STARTS);
  store<u32>(at, from, WINDOW_OFFSETS);
  atomic.store<u32>(at, to - from - slack, WINDOW_LENGTHS);
  if (settled(space, epoch) && settled(changetype<Versioned>(WINDOWS_AT), epoch)) return;
  atomic.store<u32>(at, 0, WINDOW_LENGTHS);
}
