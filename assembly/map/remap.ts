// What mremap(2) and remap_file_pages(2) do to attachments. Precondition throughout: the lock is held.

import { offsetIn } from '../mm/access';
import { addressLimit, chooseAddress, lowestAddress } from '../mm/placement';
import { recount } from '../mm/pages';
import { dataOf, hasPages, isPart } from '../mm/region';
import {
  AddressSpace,
  ATTACH_TAG,
  backedEnd,
  isAlias,
  Mapping,
  MAY_BECOME_WRITABLE,
  offsetOf,
  OVERHANGS,
  PINNED,
  PROT_MASK,
} from '../mm/space';
import { mappingAt, overlapsMapping } from '../mm/tree';
import { MAP_NONBLOCK, MREMAP_DONTUNMAP, MREMAP_FIXED, MREMAP_MAYMOVE, PROT_WRITE } from '../shared/constants';
import { EAGAIN, EFAULT, EINVAL, ENOMEM, EPERM } from '../shared/errno';
import { MappingChange, MUST_MOVE, Origin, Table } from '../shared/protocol';
import { WRITE_SEALS } from '../shmem/permissions';
import { createPrivate } from '../shmem/private';
import { MemoryObject } from '../shmem/records';
import { edit } from '../store/journal';
import { addressOf, PAGE_MASK, PAGE_SHIFT, pagesFor } from '../store/layout';
import { hasRoom } from '../store/pool';
import { intend, intent, Operation } from '../sync/intent';
import { mayPin, populate } from './advice';
import { growthFromUnmapping, isolate, unmapRange } from './detach';
import { inodeBehind, isPrivateRegion, noteAttach, objectOf } from './backing';
import { addMapping, announce, continuedBy, isAlike, removeMapping, resizeMapping } from './mappings';
import { mapObject, privateZeros } from './mmap';
import { copyMapped, endOfArea, pageAt } from './objects';
import { Attacher, regionOf, Segment, segmentOf } from '../shm/records';

/** The new mapping, and a split each at the target, the cut-off end and the source. */
const MOST_GROWTH: u32 = 4;
/** A mapping's offset into its segment, with its length, must fit in 32 bits. */
const LARGEST_REACH: u64 = u32.MAX_VALUE;

function refuseRequest(who: Attacher, start: u64, oldLength: u64, length: u64, flags: u32, target: u64): bool {
  const limit = addressLimit(who.space.abi);
  if (flags & ~(MREMAP_MAYMOVE | MREMAP_FIXED | MREMAP_DONTUNMAP) || start & PAGE_MASK || length == 0 || length > limit)
    return true;
  if (!(flags & (MREMAP_FIXED | MREMAP_DONTUNMAP))) return false;
  if (target > limit - length || target & PAGE_MASK || !(flags & MREMAP_MAYMOVE)) return true;
  return (flags & MREMAP_DONTUNMAP && oldLength != length) || (start + oldLength > target && target + length > start);
}

/** Where the mapping will start, or -errno. */
function chooseTarget(
  who: Attacher,
  areaEnd: u64,
  start: u64,
  oldLength: u64,
  length: u64,
  flags: u32,
  target: u64,
): i64 {
  const space = who.space;
  if (flags & MREMAP_FIXED) return target < lowestAddress(space.abi) ? -EPERM : target;
  const fitsAt = flags & MREMAP_DONTUNMAP ? target : start + oldLength == areaEnd && !(flags & MUST_MOVE) ? start : 0;
  const from = fitsAt == start ? start + oldLength : fitsAt;
  if (
    fitsAt >= lowestAddress(space.abi) &&
    fitsAt + length <= addressLimit(space.abi) &&
    !overlapsMapping(space, from, fitsAt + length)
  )
    return fitsAt;
  const chosen = flags & MREMAP_MAYMOVE ? chooseAddress(space, length) : 0;
  return chosen ? chosen : -ENOMEM;
}

function grow(who: Attacher, mapping: Mapping, start: u64, end: u64): void {
  if (who.space.watched) announce(who, MappingChange.Unmap, mapping);
  const grown = resizeMapping(who.space, mapping, start, end);
  if (who.space.watched) announce(who, MappingChange.Map, grown);
}

/** Maps a free range. */
function insert(who: Attacher, segment: Segment, start: u64, end: u64, data: usize, flags: u32): void {
  const region = regionOf(segment);
  const below = continuedBy(who.space, start - 1, start, region, data, flags);
  const above = continuedBy(who.space, end, start, region, data, flags);
  if (below) return grow(who, below, below.start, end);
  if (above) return grow(who, above, start, above.end);
  noteAttach(segment, who);
  addMapping(who, region, start, end, data, flags | OVERHANGS);
}

/** Moves `[source, sourceEnd)` to `[start, end)`, or only cuts it short if the two start alike. */
function move(who: Attacher, source: u64, sourceEnd: u64, start: u64, end: u64, flags: u32): i32 {
  const keptEnd = min(sourceEnd, source + (end - start));
  if (flags & MREMAP_FIXED) unmapRange(who, start, end);
  if (keptEnd < sourceEnd) unmapRange(who, keptEnd, sourceEnd);
  let mapping = mappingAt(who.space, source);
  if (!mapping || start == source) return mapping ? 0 : -EFAULT;
  insert(who, segmentOf(mapping), start, end, offsetIn(mapping, source), mapping.flags);
  mapping = changetype<Mapping>(mappingAt(who.space, source));
  if (flags & MREMAP_DONTUNMAP) edit(mapping).flags &= <u16>~PINNED;
  else if (source < keptEnd) removeMapping(who, isolate(who, mapping, source, keptEnd));
  return 0;
}

/**
 * Does what the intent says: with a segment, shows its bytes from `source` on; else moves. It can be run again, since
 * only the unmapping at its start sets checkpoints.
 */
export function carryOutRemap(who: Attacher): i32 {
  const stated = intent();
  const segment = changetype<Segment>(stated.subject);
  if (!stated.subject) return move(who, stated.source, stated.sourceEnd, stated.start, stated.end, stated.flags);
  unmapRange(who, stated.start, stated.end);
  // As in Linux, the old mapping goes first, and may take its segment with it.
  if (!segment.table) return -EINVAL;
  insert(who, segment, stated.start, stated.end, dataOf(regionOf(segment)) + <usize>stated.source, stated.flags);
  return 0;
}

function remap(
  who: Attacher,
  segment: Segment | null,
  source: u64,
  oldLength: u64,
  start: u64,
  length: u64,
  flags: u32,
): i32 {
  const stated = intend(Operation.Remap, addressOf(who), addressOf(segment));
  stated.source = source;
  stated.sourceEnd = source + oldLength;
  stated.start = start;
  stated.end = start + length;
  stated.flags = flags;
  return carryOutRemap(who);
}

/** The object for `length` bytes that begin with a private area's `[start, end)`. Null if there is no room. */
function movedCopy(who: Attacher, mapping: Mapping, start: u64, end: u64, length: u64): MemoryObject | null {
  if (start == end || (!hasPages(mapping.region) && end <= mapping.end))
    return privateZeros(who, length, mapping.flags);
  const origin = objectOf(mapping.region).origin;
  const limit = origin == Origin.Private ? length : max(backedEnd(mapping), start) - start;
  const chunk = createPrivate(who, origin, length >> PAGE_SHIFT, limit >> PAGE_SHIFT);
  if (!chunk) return null;
  copyMapped(chunk, who.space, start, min(end, start + length));
  recount(chunk);
  return chunk.object;
}

/** Makes `[source, sourceEnd)` of an object's area `[start, end)`. Returns false if there is no room. */
function moveArea(
  who: Attacher,
  mapping: Mapping,
  source: u64,
  sourceEnd: u64,
  start: u64,
  end: u64,
  flags: u32,
): bool {
  // Growing in place moves nothing, to what lies after the old end.
  const from = start == source && !(flags & MREMAP_FIXED) ? sourceEnd : source;
  const to = start + (from - source);
  const left = flags & MREMAP_DONTUNMAP ? from : sourceEnd;
  const isCopy = isPrivateRegion(mapping.region);
  const object = isCopy ? movedCopy(who, mapping, from, sourceEnd, end - to) : objectOf(mapping.region);
  return mapObject(who, Operation.Move, object, isCopy ? 0 : pageAt(mapping, from), to, end, mapping.flags, from, left);
}

/** Returns the new address or -errno. A `rehearsal` changes nothing, so that the embedder can be asked first. */
export function remapPages(
  who: Attacher,
  start: u64,
  oldSize: u64,
  size: u64,
  flags: u32,
  target: u64,
  rehearsal: bool,
): i64 {
  const oldLength = pagesFor(oldSize) << PAGE_SHIFT;
  const length = pagesFor(size) << PAGE_SHIFT;
  if (refuseRequest(who, start, oldLength, length, rehearsal ? flags & ~MUST_MOVE : flags, target)) return -EINVAL;
  const mapping = mappingAt(who.space, start);
  if (!mapping || isAlias(mapping.flags)) return -EFAULT;
  if (oldLength > addressLimit(who.space.abi) - start) return oldLength > length ? -EINVAL : -EFAULT;
  if (!(flags & (MREMAP_FIXED | MREMAP_DONTUNMAP)) && length <= oldLength) {
    if (!hasRoom(Table.Mappings, growthFromUnmapping(who.space, start + length, start + oldLength))) return -ENOMEM;
    if (!rehearsal) remap(who, null, start, oldLength, start, length, 0);
    return start;
  }
  if (isPrivateRegion(mapping.region) && (oldLength == 0 || flags & MREMAP_DONTUNMAP)) return -EINVAL;
  const areaEnd = endOfArea(who.space, mapping, start + oldLength);
  if (min(oldLength, length) > areaEnd - start) return -EFAULT;
  const populates = mapping.flags & PINNED && length > oldLength;
  if (populates && !mayPin(who, length - oldLength)) return -EAGAIN;
  const isTooFar = !isPart(mapping.region) && offsetOf(mapping) + (start - mapping.start) + length > LARGEST_REACH;
  if (isTooFar || !hasRoom(Table.Mappings, MOST_GROWTH)) return -ENOMEM;
  const result = chooseTarget(who, areaEnd, start, oldLength, length, flags, target);
  if (result < 0 || rehearsal) return result;
  intend(Operation.Remap, addressOf(who));
  if (isPart(mapping.region)) {
    if (!moveArea(who, mapping, start, start + oldLength, result, result + length, flags)) return -ENOMEM;
  } else if (<u64>result == start && !(flags & MREMAP_FIXED)) grow(who, mapping, mapping.start, start + length);
  else if (remap(who, null, start, oldLength, result, length, flags)) return -EFAULT;
  if (populates) populate(who.space, result + oldLength, result + length);
  return result;
}

/** Whether `[start, end)` is covered by mappings that differ in nothing but their offsets. */
function isUniform(space: AddressSpace, first: Mapping, end: u64): bool {
  for (let address = first.end; address < end;) {
    const next = mappingAt(space, address);
    if (!next) return false;
    const isSame = isPart(first.region) && inodeBehind(next.region) == inodeBehind(first.region);
    if (!isAlike(next, isSame ? next.region : first.region, first.flags)) return false;
    address = next.end;
  }
  return true;
}

export function showOtherPages(who: Attacher, address: u64, size: u64, prot: u32, page: u64, flags: u32): i32 {
  const start = address & ~PAGE_MASK;
  const length = size & ~PAGE_MASK;
  const mapping = mappingAt(who.space, start);
  if (prot || start + length <= start || !mapping || !isUniform(who.space, mapping, start + length)) return -EINVAL;
  if (!(mapping.flags & MAY_BECOME_WRITABLE) || isPrivateRegion(mapping.region) || isAlias(mapping.flags))
    return -EINVAL;
  if (page > LARGEST_REACH || (page << PAGE_SHIFT) + length > LARGEST_REACH || !hasRoom(Table.Mappings, 2))
    return -ENOMEM;
  const kept = mapping.flags & (PROT_MASK | MAY_BECOME_WRITABLE | PINNED | ATTACH_TAG);
  if (kept & PINNED && !mayPin(who, length)) return who.memlock ? -EAGAIN : -EPERM;
  if (isPart(mapping.region)) {
    const object = objectOf(mapping.region);
    if (object.seals & WRITE_SEALS && kept & PROT_WRITE) return -EPERM;
    if (!mapObject(who, Operation.Move, object, page, start, start + length, kept)) return -ENOMEM;
  } else if (remap(who, segmentOf(mapping), page << PAGE_SHIFT, 0, start, length, kept)) return -EINVAL;
  if (kept & PINNED || !(flags & MAP_NONBLOCK)) populate(who.space, start, start + length);
  return 0;
}
