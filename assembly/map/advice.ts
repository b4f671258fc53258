// What madvise(2), mlock(2) and munlock(2) do to attachments. Precondition throughout: the lock is held.

import { firstFault, offsetIn, touchRange } from '../mm/access';
import { discardPages, enforceBudget, pagesOverBudget, paging } from '../mm/pages';
import { mappedWithin } from '../mm/pins';
import { hasPages, isPart } from '../mm/region';
import {
  AddressSpace,
  backedEnd,
  isAlias,
  Mapping,
  MAY_BECOME_WRITABLE,
  NOT_INHERITED,
  PINNED,
  RANDOM_HINT,
  SEQUENTIAL_HINT,
  UNDUMPED_HINT,
} from '../mm/space';
import { firstEndingAbove, nextMapping } from '../mm/tree';
import {
  MADV_DODUMP,
  MADV_DOFORK,
  MADV_DONTDUMP,
  MADV_DONTFORK,
  MADV_DONTNEED,
  MADV_NORMAL,
  MADV_RANDOM,
  MADV_REMOVE,
  MADV_SEQUENTIAL,
  MADV_WILLNEED,
} from '../shared/constants';
import { EACCES, EINVAL, ENOMEM, EPERM } from '../shared/errno';
import { Capability, Origin, Table } from '../shared/protocol';
import { chunkFrom, endOf, nextChunk, placeOf } from '../shmem/chunks';
import { WRITE_SEALS } from '../shmem/permissions';
import { edit } from '../store/journal';
import { addressOf, PAGE_MASK, PAGE_SHIFT, pagesFor } from '../store/layout';
import { hasRoom } from '../store/pool';
import { checkpoint, intend, Operation } from '../sync/intent';
import { capable } from '../user/credentials';
import { isPrivateRegion, objectOf } from './backing';
import { reflag } from './detach';
import { pageAt } from './objects';
import { Attacher } from '../shm/records';

/** A change of flags is one word: those to clear, above those to set. */
const CLEAR_SHIFT = 16;
const NO_CHANGE: u32 = 0;
/** In a change, in the place of a flag that no change clears: a hole in the range is no error. */
const PAST_HOLES: u32 = 1 << 31;

function changeFor(advice: i32): u32 {
  if (advice == MADV_NORMAL) return (RANDOM_HINT | SEQUENTIAL_HINT) << CLEAR_SHIFT;
  if (advice == MADV_RANDOM) return (SEQUENTIAL_HINT << CLEAR_SHIFT) | RANDOM_HINT;
  if (advice == MADV_SEQUENTIAL) return (RANDOM_HINT << CLEAR_SHIFT) | SEQUENTIAL_HINT;
  if (advice == MADV_DONTFORK) return NOT_INHERITED;
  if (advice == MADV_DOFORK) return NOT_INHERITED << CLEAR_SHIFT;
  if (advice == MADV_DONTDUMP) return UNDUMPED_HINT;
  return advice == MADV_DODUMP ? UNDUMPED_HINT << CLEAR_SHIFT : NO_CHANGE;
}

/** Returns -ENOMEM if the range has a hole. madvise goes on past one, and mlock does not. It can be run again. */
export function markRange(who: Attacher, start: u64, end: u64, request: u32): i32 {
  const change = request & ~PAST_HOLES;
  const stopsAtHole = ((change | (change >> CLEAR_SHIFT)) & PINNED) != 0;
  let result = 0;
  for (let address = start; address < end;) {
    const mapping = firstEndingAbove(who.space, address);
    if ((!mapping || mapping.start > address) && !(request & PAST_HOLES)) result = -ENOMEM;
    if (!mapping || mapping.start >= end || (result && stopsAtHole)) break;
    address = mapping.end;
    const flags = <u16>((mapping.flags & ~(change >> CLEAR_SHIFT)) | change);
    if (flags != mapping.flags) reflag(who, mapping, start, end, flags);
    checkpoint();
  }
  return result;
}

function mark(who: Attacher, start: u64, end: u64, change: u32): i32 {
  if (!hasRoom(Table.Mappings, 2)) return -ENOMEM;
  const stated = intend(Operation.Mark, addressOf(who));
  stated.start = start;
  stated.end = end;
  stated.flags = change;
  return markRange(who, start, end, change);
}

/** A reservation has no pages of its own, but another mapping of its object may have. */
function discardReserved(mapping: Mapping, start: u64, end: u64): void {
  const first = pageAt(mapping, start);
  const last = pageAt(mapping, end);
  for (let chunk = chunkFrom(objectOf(mapping.region), first); chunk && chunk.index < last; chunk = nextChunk(chunk!))
    discardPages(chunk, placeOf(chunk, max(first, chunk.index)), placeOf(chunk, min(last, endOf(chunk))));
}

function refuseRemoval(mapping: Mapping): i32 {
  if (isPrivateRegion(mapping.region)) return objectOf(mapping.region).origin == Origin.Private ? -EINVAL : -EACCES;
  if (!(mapping.flags & MAY_BECOME_WRITABLE)) return -EACCES;
  return isPart(mapping.region) && objectOf(mapping.region).seals & WRITE_SEALS ? -EPERM : 0;
}

/** On shared pages MADV_DONTNEED drops only page tables, of which there are none here. */
function letGo(space: AddressSpace, start: u64, end: u64, advice: i32, atHole: i32): i32 {
  let result = 0;
  for (let address = start; address < end;) {
    const mapping = firstEndingAbove(space, address);
    if (!mapping || mapping.start >= end) return atHole;
    if (mapping.start > address) result = atHole;
    if ((mapping.flags & PINNED || isAlias(mapping.flags)) && advice != MADV_WILLNEED) return -EINVAL;
    const from = max(address, mapping.start);
    const to = min(end, backedEnd(mapping));
    address = mapping.end;
    const isAnonymous = isPart(mapping.region) && objectOf(mapping.region).origin == Origin.Private;
    if (advice != MADV_REMOVE && (advice != MADV_DONTNEED || !isAnonymous)) continue;
    const refusal = advice == MADV_REMOVE ? refuseRemoval(mapping) : 0;
    if (refusal) return refusal;
    if (!hasPages(mapping.region)) discardReserved(mapping, from, min(end, mapping.end));
    const first = <u32>(offsetIn(mapping, from) >> PAGE_SHIFT);
    if (from < to) discardPages(mapping.region, first, first + <u32>((to - from) >> PAGE_SHIFT));
  }
  return result;
}

export function advise(who: Attacher, start: u64, length: u64, advice: i32, attachedOnly: bool): i32 {
  const change = changeFor(advice);
  const end = start + (pagesFor(length) << PAGE_SHIFT);
  const known = change != NO_CHANGE || advice == MADV_WILLNEED || advice == MADV_DONTNEED || advice == MADV_REMOVE;
  if (start & PAGE_MASK || (length && end <= start)) return -EINVAL;
  if (!known) return attachedOnly ? 0 : -EINVAL;
  if (change == NO_CHANGE) return letGo(who.space, start, end, advice, attachedOnly ? 0 : -ENOMEM);
  return mark(who, start, end, change | (attachedOnly ? PAST_HOLES : 0));
}

/** Whether `more` bytes stay within RLIMIT_MEMLOCK. Linux counts these apart from what SHM_LOCK holds. */
export function mayPin(who: Attacher, more: u64): bool {
  return mappedWithin(who.space, 0, u64.MAX_VALUE, PINNED) + more <= who.memlock || capable(who, Capability.IpcLock);
}

/** Touches a range up to its first page that cannot be read. Returns whether that was all of it. */
export function populate(space: AddressSpace, start: u64, end: u64): bool {
  const reached = firstFault(space, start, end, false);
  touchRange(space, start, reached, false);
  return reached == end;
}

function populateAttached(space: AddressSpace, start: u64, end: u64): bool {
  let mapping = firstEndingAbove(space, start);
  for (; mapping && mapping.start < end; mapping = nextMapping(space, mapping!))
    if (!populate(space, max(start, mapping.start), min(end, mapping.end))) return false;
  return true;
}

export function pinPages(who: Attacher, address: u64, length: u64, pinned: bool, attachedOnly: bool): i32 {
  const start = address & ~PAGE_MASK;
  const end = start + (pagesFor(length + (address & PAGE_MASK)) << PAGE_SHIFT);
  if (pinned && !who.memlock && !capable(who, Capability.IpcLock)) return -EPERM;
  const wanted = attachedOnly ? mappedWithin(who.space, start, end, 0) : end - start;
  if (pinned && !mayPin(who, wanted - mappedWithin(who.space, start, end, PINNED))) return -ENOMEM;
  if (end < start) return -EINVAL;
  if (pinned) edit(paging()).pinning = 1;
  const result = mark(who, start, end, (pinned ? PINNED : PINNED << CLEAR_SHIFT) | (attachedOnly ? PAST_HOLES : 0));
  if (pinned) return result == 0 && populateAttached(who.space, start, end) ? 0 : -ENOMEM;
  if (pagesOverBudget()) enforceBudget();
  return result;
}
