// Freed pages that nobody may have yet. A thread that has checked an address goes on to use it without the lock, and a
// large copy does so for a long time. So it says beforehand what it may use: a program lists regions in its table of
// windows, and any other access names its address space in the thread's `copying`. When another thread unmaps such a
// region, the thread is "behind", and the region is held back if it is freed meanwhile.
//
// A thread catches up wherever it is sure to be using no address: in a call, at its program's next lookup, and when its
// bell has rung while it sleeps or is back in its event loop. Before a program waits, or leaves its own code, it
// empties its list (calls/guest.ts), so it does not fall behind while it is away.
//
// The tag of a region's first page says which thread lost it. That of a held extent also has its size, negated, and the
// next held extent. A mark that is out of date only holds pages back for longer, so no mark is ever undone.

import { Table } from '../shared/protocol';
import { edit, put, putField } from '../store/journal';
import { addressOf, HELD_AT } from '../store/layout';
import { firstIn, nextIn } from '../store/list';
import { slotAt, slotCount } from '../store/pool';
import { fulfil } from '../sync/intent';
import { Reach, reachOf, ring, self, slotOf, Thread } from '../sync/threads';
import { freeExtent, PageTag, tagAt } from './extents';
import { pagesOf, Region } from './region';
import { AddressSpace } from './space';
import { lists, WINDOW_LINKS, WINDOW_TABLES_AT, WindowTable } from './windows';

@unmanaged
class Held {
  first: u32;
  pages: u32;
  /** Whether any thread may be behind. */
  anyBehind: u32;
  /** A thread may have caught up without the lock, so the next call looks. */
  needsLook: u32;
}

const NEEDS_LOOK_AT: usize = HELD_AT + offsetof<Held>('needsLook');

/** In a tag's `previous`, with a thread's slot. No page has so high a number. */
const LOST_BY: u32 = 1 << 31;
const LOST_BY_SEVERAL: u32 = u32.MAX_VALUE;

/** @inline */
export function held(): Held {
  return changetype<Held>(HELD_AT);
}

function reachIn(slot: u32): Reach {
  return reachOf(slotAt<Thread>(Table.Threads, slot));
}

function isAnyBehind(): bool {
  for (let slot: u32 = 0, count = slotCount(Table.Threads); slot < count; slot++) if (reachIn(slot).behind) return true;
  return false;
}

function isReachable(firstPage: u32): bool {
  const mark = tagAt(firstPage).previous;
  if (mark == LOST_BY_SEVERAL) return isAnyBehind();
  return mark >= LOST_BY && reachIn(mark - LOST_BY).behind != 0;
}

function markLost(region: Region, thread: Thread): void {
  if (!addressOf(thread) || thread == self) return;
  const mark = LOST_BY + slotOf(thread);
  const tag = tagAt(region.firstPage);
  tag.previous = tag.previous != mark && isReachable(region.firstPage) ? LOST_BY_SEVERAL : mark;
  held().anyBehind = 1;
  held().needsLook = 1;
  if (!atomic.xchg<u32>(addressOf(reachOf(thread)), 1, offsetof<Reach>('behind'))) ring(thread);
}

/** Follows the stamp for a mapping of `region` that `space` has lost. */
export function noteLoss(space: AddressSpace, region: Region): void {
  // A fence. Either this sees what a thread may use, or that thread sees the stamp.
  atomic.or<u32>(HELD_AT, 0);
  for (let table = firstIn<WindowTable>(WINDOW_TABLES_AT); table; table = nextIn<WindowTable>(table!, WINDOW_LINKS))
    if (table.space == addressOf(space) && lists(table, region.firstPage))
      markLost(region, changetype<Thread>(table.reader));
  for (let slot: u32 = 0, count = slotCount(Table.Threads); slot < count; slot++)
    if (reachIn(slot).copying == addressOf(space)) markLost(region, slotAt<Thread>(Table.Threads, slot));
}

/** Takes no lock. Precondition: the thread is using no address that it has looked up. @inline */
export function catchUp(thread: Thread): void {
  if (!reachOf(thread).behind) return;
  atomic.store<u32>(addressOf(reachOf(thread)), 0, offsetof<Reach>('behind'));
  atomic.store<u32>(NEEDS_LOOK_AT, 1);
}

/** Comes before looking up bytes that no table lists. `endCopy` or the host clears the word afterwards. @inline */
export function beginCopy(space: AddressSpace): void {
  catchUp(self);
  atomic.store<usize>(addressOf(reachOf(self)), addressOf(space));
}

/** @inline */
export function endCopy(): void {
  if (reachOf(self).copying) atomic.store<usize>(addressOf(reachOf(self)), 0);
}

function hold(first: u32, pages: u32): void {
  const tag = edit(tagAt(first));
  tag.pages = -pages;
  tag.next = held().first;
  put<u32>(HELD_AT, first);
  putField(held(), offsetof<Held>('pages'), held().pages + pages);
}

/** @inline */
export function freeOrHold(first: u32, pages: u32): void {
  if (held().anyBehind && isReachable(first)) hold(first, pages);
  else freeExtent(first, pages);
}

/** Frees a region's pages after the first `kept`. */
export function freeTail(region: Region, kept: u32): void {
  tagAt(region.firstPage + kept).previous = tagAt(region.firstPage).previous;
  freeOrHold(region.firstPage + kept, pagesOf(region) - kept);
}

function listsAny(thread: Thread): bool {
  for (let table = firstIn<WindowTable>(WINDOW_TABLES_AT); table; table = nextIn<WindowTable>(table!, WINDOW_LINKS))
    if (table.reader == addressOf(thread) && table.listed) return true;
  return false;
}

/** A thread that may use nothing is not behind. Nobody tells when a copy ends, so that needs another look. */
function review(thread: Thread): void {
  const reach = reachOf(thread);
  if (!atomic.load<u32>(addressOf(reach), offsetof<Reach>('behind')) || listsAny(thread)) return;
  if (reach.copying) held().needsLook = 1;
  else reach.behind = 0;
}

/** Frees the held pages that no thread can reach any more. Precondition: no operation is unfinished. */
export function releaseHeld(): void {
  atomic.store<u32>(NEEDS_LOOK_AT, 0);
  for (let slot: u32 = 0, count = slotCount(Table.Threads); slot < count; slot++)
    review(slotAt<Thread>(Table.Threads, slot));
  const anyBehind = isAnyBehind();
  for (let link = HELD_AT, first = held().first; first; first = load<u32>(link)) {
    const tag = tagAt(first);
    if (isReachable(first)) {
      link = addressOf(tag) + offsetof<PageTag>('next');
      continue;
    }
    const pages = -tag.pages;
    put<u32>(link, tag.next);
    edit(tag).pages = 0;
    putField(held(), offsetof<Held>('pages'), held().pages - pages);
    freeExtent(first, pages);
    fulfil();
  }
  held().anyBehind = u32(anyBehind);
}
