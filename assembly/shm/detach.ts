// shmdt(2), and what munmap(2) and mprotect(2) do to attachments. Precondition throughout: the lock is held.

import { addressLimit } from '../mm/space';
import { firstEndingAbove, Mapping, mappingAt, MAY_BECOME_WRITABLE, PROT_MASK } from '../mm/tree';
import { PROT_WRITE } from '../shared/constants';
import { EACCES, EINVAL, ENOMEM } from '../shared/errno';
import { MappingChange, Table } from '../shared/protocol';
import { addressOf, PAGE_MASK, PAGE_SHIFT, pagesFor } from '../store/layout';
import { hasRoom } from '../store/pool';
import { checkpoint, intend, Operation } from '../sync/intent';
import { edit, stamp } from '../sync/journal';
import { Task } from '../task/task';
import { announce, offsetOf, removeMapping, splitMapping } from './mappings';
import { lengthOf, Segment } from './segment';

/** mprotect accepts this bit and does nothing with it. */
const PROT_SEM = 8;

/** Whether `mapping` is, or was cut from, an attachment at `origin`. @inline */
function startedAt(mapping: Mapping, origin: u64): bool {
  return mapping.start - offsetOf(mapping) == origin;
}

/** Removes what is left in `[origin, end)` of an attachment of `segment` at `origin`. */
export function detachPieces(task: Task, segment: Segment, origin: u64, end: u64): void {
  for (let address = origin; address < end;) {
    const mapping = firstEndingAbove(task, address);
    if (!mapping) return;
    address = mapping.end;
    if (mapping.segment != segment || !startedAt(mapping, origin)) continue;
    removeMapping(task, mapping);
    checkpoint();
  }
}

/** @inline */
export function detachSegment(task: Task, origin: u64): i32 {
  if (origin & PAGE_MASK) return -EINVAL;
  let first = firstEndingAbove(task, origin);
  while (first && !startedAt(first, origin)) first = firstEndingAbove(task, first.end);
  if (!first) return -EINVAL;
  const stated = intend(Operation.Detach, addressOf(task), addressOf(first.segment));
  stated.start = origin;
  stated.end = origin + lengthOf(first.segment);
  detachPieces(task, first.segment, origin, stated.end);
  return 0;
}

/** Cuts a mapping down to its part within `[start, end)`, and returns that part. */
function isolate(task: Task, mapping: Mapping, start: u64, end: u64): Mapping {
  const inside = mapping.start < start ? splitMapping(task, mapping, start) : mapping;
  if (inside.end > end) splitMapping(task, inside, end);
  return inside;
}

/** 1 if unmapping the range leaves two mappings where there was one. */
export function growthFromUnmapping(task: Task, start: u64, end: u64): u32 {
  const mapping = mappingAt(task, start);
  return u32(mapping != null && mapping.start < start && mapping.end > end);
}

export function unmapRange(task: Task, start: u64, end: u64): void {
  let mapping = firstEndingAbove(task, start);
  for (; mapping && mapping.start < end; mapping = firstEndingAbove(task, start)) {
    removeMapping(task, isolate(task, mapping, start, end));
    checkpoint();
  }
}

export function unmapPages(task: Task, start: u64, length: u64): i32 {
  const limit = addressLimit(task.abi);
  if (start & PAGE_MASK || length == 0 || start > limit || length > limit - start) return -EINVAL;
  const end = start + (pagesFor(length) << PAGE_SHIFT);
  if (!hasRoom(Table.Mappings, growthFromUnmapping(task, start, end))) return -ENOMEM;
  const stated = intend(Operation.Unmap, addressOf(task));
  stated.start = start;
  stated.end = end;
  unmapRange(task, start, end);
  return 0;
}

/** As in Linux, what lies before a hole or a read-only attachment keeps its new protection. */
export function protectRange(task: Task, start: u64, end: u64, prot: u32): i32 {
  for (let address = start; address < end;) {
    const mapping = mappingAt(task, address);
    if (!mapping) return -ENOMEM;
    if (prot & PROT_WRITE && !(mapping.flags & MAY_BECOME_WRITABLE)) return -EACCES;
    address = mapping.end;
    if ((mapping.flags & PROT_MASK) == prot) continue;
    const changed = isolate(task, mapping, start, end);
    stamp(task);
    edit(changed).flags = (changed.flags & ~PROT_MASK) | prot;
    if (task.watched) announce(task, MappingChange.Protect, changed);
    checkpoint();
  }
  return 0;
}

function splitsToProtect(task: Task, edge: u64, prot: u32): u32 {
  const mapping = mappingAt(task, edge);
  return u32(mapping != null && mapping.start < edge && (mapping.flags & PROT_MASK) != prot);
}

export function protectPages(task: Task, start: u64, length: u64, prot: u32): i32 {
  if (start & PAGE_MASK) return -EINVAL;
  if (length == 0) return 0;
  const end = start + (pagesFor(length) << PAGE_SHIFT);
  if (end <= start) return -ENOMEM;
  if (prot & ~(PROT_MASK | PROT_SEM)) return -EINVAL;
  const wanted = prot & PROT_MASK;
  if (!hasRoom(Table.Mappings, splitsToProtect(task, start, wanted) + splitsToProtect(task, end, wanted)))
    return -ENOMEM;
  const stated = intend(Operation.Protect, addressOf(task));
  stated.start = start;
  stated.end = end;
  stated.flags = wanted;
  return protectRange(task, start, end, wanted);
}
