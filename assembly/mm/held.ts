// Freed pages that nobody may have yet. A thread that has checked an address goes on to use it without the lock, and a
// large copy does so for a long time. So when another thread takes its mapping away, it is "behind" until it makes a
// call or is reaped, and a region that is freed meanwhile is held back for that long.
//
// The tag of a region's first page says which thread lost it. That of a held extent also has its size, negated, and the
// next held extent. A mark that is out of date only holds pages back for longer, so no mark is ever undone.

import { Table } from '../shared/protocol';
import { edit, put } from '../store/journal';
import { addressOf, HELD_AT } from '../store/layout';
import { firstIn, nextIn } from '../store/list';
import { slotAt, slotCount } from '../store/pool';
import { fulfil } from '../sync/intent';
import { Reach, reachOf, self, slotOf, Thread } from '../sync/threads';
import { freeExtent, PageTag, tagAt } from './extents';
import { Region } from './region';
import { AddressSpace } from './space';
import { WINDOW_LINKS, WINDOW_TABLES_AT, WindowTable } from './windows';

@unmanaged
class Held {
  first: u32;
  /** Whether any thread may be behind. */
  anyBehind: u32;
}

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

function isReachable(firstPage: u32): bool {
  const mark = tagAt(firstPage).previous;
  if (mark == LOST_BY_SEVERAL) return held().anyBehind != 0;
  return mark >= LOST_BY && reachIn(mark - LOST_BY).behind != 0;
}

function markLost(region: Region, thread: Thread): void {
  if (!addressOf(thread) || thread == self) return;
  const mark = LOST_BY + slotOf(thread);
  const tag = tagAt(region.firstPage);
  tag.previous = tag.previous != mark && isReachable(region.firstPage) ? LOST_BY_SEVERAL : mark;
  held().anyBehind = 1;
  reachOf(thread).behind = 1;
}

/** Follows the stamp for a mapping of `region` that `space` has lost. */
export function noteLoss(space: AddressSpace, region: Region): void {
  for (let table = firstIn<WindowTable>(WINDOW_TABLES_AT); table; table = nextIn<WindowTable>(table!, WINDOW_LINKS))
    if (table.space == addressOf(space)) markLost(region, changetype<Thread>(table.reader));
  // A fence. Either this sees a copy that has begun, or that copy sees the stamp.
  atomic.or<u32>(HELD_AT, 0);
  for (let slot: u32 = 0, count = slotCount(Table.Threads); slot < count; slot++)
    if (reachIn(slot).copying == addressOf(space) || reachIn(slot).unlisted)
      markLost(region, slotAt<Thread>(Table.Threads, slot));
}

/** Comes before the host looks up bytes that it will copy. The host clears the word afterwards. @inline */
export function beginCopy(space: AddressSpace): void {
  atomic.store<usize>(addressOf(reachOf(self)), addressOf(space));
}

function hold(first: u32, pages: u32): void {
  const tag = edit(tagAt(first));
  tag.pages = -pages;
  tag.next = held().first;
  put<u32>(HELD_AT, first);
}

/** @inline */
export function freeOrHold(first: u32, pages: u32): void {
  if (held().anyBehind && isReachable(first)) hold(first, pages);
  else freeExtent(first, pages);
}

/** A thread reaches none of the pages that it has lost. Precondition: no operation is unfinished. */
export function catchUp(thread: Thread): void {
  reachOf(thread).behind = 0;
  let anyBehind: u32 = 0;
  for (let slot: u32 = 0, count = slotCount(Table.Threads); slot < count; slot++) anyBehind |= reachIn(slot).behind;
  held().anyBehind = anyBehind;
  for (let link = HELD_AT, first = held().first; first; first = load<u32>(link)) {
    const tag = tagAt(first);
    if (isReachable(first)) {
      link = addressOf(tag) + offsetof<PageTag>('next');
      continue;
    }
    const pages = -tag.pages;
    put<u32>(link, tag.next);
    edit(tag).pages = 0;
    freeExtent(first, pages);
    fulfil();
  }
}
