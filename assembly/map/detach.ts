// shmdt(2), and what munmap(2) and mprotect(2) do to attachments. Precondition throughout: the lock is held.

import { addressLimit } from '../mm/placement';
import { dataOf, hasPages, isPart, lengthOf, Region } from '../mm/region';
import { AddressSpace, isAlias, Mapping, MAY_BECOME_WRITABLE, noteOverhang, PROT_MASK } from '../mm/space';
import { firstEndingAbove, mappingAt } from '../mm/tree';
import { revoke } from '../mm/windows';
import { PROT_WRITE } from '../shared/constants';
import { EACCES, EINVAL, ENOMEM } from '../shared/errno';
import { MappingChange, Table } from '../shared/protocol';
import { endOf } from '../shmem/chunks';
import { edit, rollBack, settle } from '../store/journal';
import { addressOf, PAGE_MASK, PAGE_SHIFT, pagesFor } from '../store/layout';
import { hasRoom } from '../store/pool';
import { checkpoint, intend, Operation } from '../sync/intent';
import { isPrivateRegion } from './backing';
import { announce, continuedBy, removeMapping, resizeMapping, splitMapping } from './mappings';
import { mapChunk, pageAt, pagesForReserved } from './objects';
import { Attacher } from '../shm/records';

/** mprotect accepts this bit and does nothing with it. */
const PROT_SEM = 8;

/** Whether `mapping` is, or was cut from, an attachment at `origin`. @inline */
function startedAt(mapping: Mapping, origin: u64): bool {
  return (
    !isPart(mapping.region) &&
    !isAlias(mapping.flags) &&
    mapping.start - (mapping.data - dataOf(mapping.region)) == origin
  );
}

/** Removes what is left in `[origin, end)` of an attachment of `region` at `origin`. */
export function detachPieces(who: Attacher, region: Region, origin: u64, end: u64): void {
  for (let address = origin; address < end;) {
    const mapping = firstEndingAbove(who.space, address);
    if (!mapping || mapping.end > end) return;
    address = mapping.end;
    if (mapping.region != region || !startedAt(mapping, origin)) continue;
    removeMapping(who, mapping);
    checkpoint();
  }
}

/** @inline */
export function detachSegment(who: Attacher, origin: u64): i32 {
  if (origin & PAGE_MASK) return -EINVAL;
  let first = firstEndingAbove(who.space, origin);
  while (first && !startedAt(first, origin)) first = firstEndingAbove(who.space, first.end);
  if (!first) return -EINVAL;
  const stated = intend(Operation.Detach, addressOf(who), addressOf(first.region));
  stated.start = origin;
  stated.end = origin + lengthOf(first.region);
  const region = first.region;
  const reached = first.end;
  removeMapping(who, first);
  if (reached < stated.end) detachPieces(who, region, origin, stated.end);
  return 0;
}

/** Cuts a mapping down to its part within `[start, end)`, and returns that part. */
export function isolate(who: Attacher, mapping: Mapping, start: u64, end: u64): Mapping {
  const inside = mapping.start < start ? splitMapping(who, mapping, start) : mapping;
  if (inside.end > end) splitMapping(who, inside, end);
  return inside;
}

/** Gives new flags to the part of a mapping within `[start, end)`, and returns the mapping that then holds that part. */
export function reflag(who: Attacher, mapping: Mapping, start: u64, end: u64, flags: u32): Mapping {
  const space = who.space;
  const atStart = start <= mapping.start;
  const beside = atStart ? mapping.start - 1 : mapping.end;
  const neighbour = continuedBy(space, beside, mapping.start, mapping.region, mapping.data, flags);
  if (neighbour && atStart != end >= mapping.end) {
    resizeMapping(space, mapping, atStart ? end : mapping.start, atStart ? mapping.end : start);
    return resizeMapping(space, neighbour, atStart ? neighbour.start : start, atStart ? end : neighbour.end);
  }
  const part = edit(isolate(who, mapping, start, end));
  revoke(space);
  part.flags = <u16>flags;
  noteOverhang(part);
  return part;
}

/** 1 if unmapping the range leaves two mappings where there was one. */
export function growthFromUnmapping(space: AddressSpace, start: u64, end: u64): u32 {
  const mapping = mappingAt(space, start);
  return u32(mapping != null && mapping.start < start && mapping.end > end);
}

export function unmapRange(who: Attacher, start: u64, end: u64): void {
  let mapping = firstEndingAbove(who.space, start);
  for (; mapping && mapping.start < end; mapping = firstEndingAbove(who.space, start)) {
    removeMapping(who, isolate(who, mapping, start, end));
    checkpoint();
  }
}

export function unmapPages(who: Attacher, start: u64, length: u64): i32 {
  const limit = addressLimit(who.space.abi);
  if (start & PAGE_MASK || length == 0 || start > limit || length > limit - start) return -EINVAL;
  const end = start + (pagesFor(length) << PAGE_SHIFT);
  if (!hasRoom(Table.Mappings, growthFromUnmapping(who.space, start, end))) return -ENOMEM;
  const stated = intend(Operation.Unmap, addressOf(who));
  stated.start = start;
  stated.end = end;
  unmapRange(who, start, end);
  return 0;
}

/** Puts pages behind a reservation from `start` on. Returns how far that went, or 0 if there is no room. */
function settleReserved(who: Attacher, mapping: Mapping, start: u64, end: u64, prot: u32): u64 {
  const flags = (mapping.flags & ~PROT_MASK) | prot;
  const page = isPrivateRegion(mapping.region) ? 0 : pageAt(mapping, start);
  settle(Operation.Protect);
  const chunk = hasRoom(Table.Mappings, 2) ? pagesForReserved(who, mapping, start, end) : null;
  if (!chunk) {
    rollBack();
    return 0;
  }
  const reached = min(end, start + ((<u64>(endOf(chunk) - page)) << PAGE_SHIFT));
  removeMapping(who, isolate(who, mapping, start, reached));
  return mapChunk(who, chunk, page, start, reached, flags);
}

/** As in Linux, what lies before a hole or a read-only attachment keeps its new protection. */
export function protectRange(who: Attacher, start: u64, end: u64, prot: u32): i32 {
  for (let address = start; address < end;) {
    const mapping = mappingAt(who.space, address);
    if (!mapping) return -ENOMEM;
    if (prot & PROT_WRITE && !(mapping.flags & MAY_BECOME_WRITABLE)) return -EACCES;
    if (prot && !hasPages(mapping.region)) {
      address = settleReserved(who, mapping, address, min(end, mapping.end), prot);
      if (!address) return -ENOMEM;
      continue;
    }
    address = mapping.end;
    if ((mapping.flags & PROT_MASK) == prot) continue;
    const changed = reflag(who, mapping, start, end, (mapping.flags & ~PROT_MASK) | prot);
    if (who.space.watched) announce(who, MappingChange.Protect, changed);
    checkpoint();
  }
  return 0;
}

function splitsToProtect(space: AddressSpace, edge: u64, prot: u32): u32 {
  const mapping = mappingAt(space, edge);
  return u32(mapping != null && mapping.start < edge && (mapping.flags & PROT_MASK) != prot);
}

export function protectPages(who: Attacher, start: u64, length: u64, prot: u32): i32 {
  if (start & PAGE_MASK) return -EINVAL;
  if (length == 0) return 0;
  const end = start + (pagesFor(length) << PAGE_SHIFT);
  if (end <= start) return -ENOMEM;
  if (prot & ~(PROT_MASK | PROT_SEM)) return -EINVAL;
  const wanted = prot & PROT_MASK;
  if (!hasRoom(Table.Mappings, splitsToProtect(who.space, start, wanted) + splitsToProtect(who.space, end, wanted)))
    return -ENOMEM;
  const stated = intend(Operation.Protect, addressOf(who));
  stated.start = start;
  stated.end = end;
  stated.flags = wanted;
  return protectRange(who, start, end, wanted);
}
