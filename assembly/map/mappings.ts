// Adding, splitting and removing mappings, with all that each does to what is mapped.

import { offsetIn } from '../mm/access';
import { noteLoss } from '../mm/held';
import { loanKeyOf } from '../mm/loans';
import { paging } from '../mm/pages';
import { hasPages, Region } from '../mm/region';
import {
  AddressSpace,
  exposeMapping,
  isAlias,
  lineOf,
  Mapping,
  noteOverhang,
  offsetOf,
  OVERHANGS,
  PINNED,
  PROT_MASK,
} from '../mm/space';
import { firstMapping, insertNode, mappingAt, removeNode } from '../mm/tree';
import { revoke } from '../mm/windows';
import { mappingChanged } from '../shared/host';
import { Cause, MappingChange, Table } from '../shared/protocol';
import { Attacher } from '../shm/records';
import { stamp } from '../store/epoch';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { allocate, release } from '../store/pool';
import { checkpoint, intent, Operation } from '../sync/intent';
import { inodeBehind, isPrivateRegion, noteMapped, noteUnmapped, shmidOf } from './backing';

/** An unmap splits at both ends before it removes anything, so it briefly needs slots that a full table lacks. */
export const SPARE_MAPPINGS: u32 = 2;

export function announce(who: Attacher, change: MappingChange, mapping: Mapping): void {
  if (isAlias(mapping.flags)) return;
  mappingChanged(
    addressOf(who),
    change,
    intent().operation == Operation.Move ? Cause.remap : <Cause>intent().operation,
    <f64>mapping.start,
    <f64>mapping.end,
    mapping.flags & PROT_MASK,
    <f64>offsetOf(mapping),
    shmidOf(mapping.region),
    <f64>lineOf(mapping),
    exposeMapping(mapping),
    inodeBehind(mapping.region),
    isPrivateRegion(mapping.region),
    loanKeyOf(mapping),
  );
}

/** @inline */
function placeMapping(space: AddressSpace, region: Region, start: u64, end: u64, data: usize, flags: u32): Mapping {
  const mapping = allocate<Mapping>(Table.Mappings);
  mapping.start = start;
  mapping.end = end;
  mapping.data = data;
  mapping.region = region;
  mapping.flags = <u16>flags;
  if (flags & OVERHANGS) noteOverhang(mapping);
  if (flags & PINNED) edit(paging()).pinning = 1;
  insertNode(space, mapping);
  return mapping;
}

/** OVERHANGS in `flags` means that it may. Preconditions: the attach is counted; there is room; the range is free. */
export function addMapping(who: Attacher, region: Region, start: u64, end: u64, data: usize, flags: u32): void {
  const mapping = placeMapping(who.space, region, start, end, data, flags);
  if (who.space.watched) announce(who, MappingChange.Map, mapping);
}

/** Cuts a mapping in two and returns the upper piece, which counts as an attach. */
export function splitMapping(who: Attacher, mapping: Mapping, at: u64): Mapping {
  const end = mapping.end;
  stamp(who.space);
  edit(mapping).end = at;
  const flags = mapping.flags;
  noteOverhang(mapping);
  noteMapped(mapping.region, flags, who);
  // The new node lands below the shortened one, so inserting it refreshes every summary that changed.
  return placeMapping(who.space, mapping.region, at, end, offsetIn(mapping, at), flags);
}

/** Takes it out of the tables, but leaves it counted. @inline */
function dropMapping(space: AddressSpace, mapping: Mapping): void {
  revoke(space);
  removeNode(space, mapping);
  if (mapping.flags & PINNED) edit(mapping).flags = 0;
  release(Table.Mappings, mapping);
}

export function removeMapping(who: Attacher, mapping: Mapping): void {
  if (who.space.watched) announce(who, MappingChange.Unmap, mapping);
  const region = mapping.region;
  const flags = mapping.flags;
  dropMapping(who.space, mapping);
  if (who.space.spread && hasPages(region)) noteLoss(who.space, region);
  noteUnmapped(region, flags, who);
}

export function isAlike(mapping: Mapping | null, region: Region, flags: u32): bool {
  return mapping != null && mapping.region == region && !((mapping.flags ^ flags) & ~OVERHANGS);
}

/** The mapping at `address`, if a range from `start` would continue it. Linux grows that one, but never joins two. */
export function continuedBy(
  space: AddressSpace,
  address: u64,
  start: u64,
  region: Region,
  data: usize,
  flags: u32,
): Mapping | null {
  const mapping = mappingAt(space, address);
  return mapping && isAlike(mapping, region, flags) && offsetIn(mapping, start) == data ? mapping : null;
}

/** Gives a mapping another range, over the same pages. That counts as no attach. Precondition: what it gains is free. */
export function resizeMapping(space: AddressSpace, mapping: Mapping, start: u64, end: u64): Mapping {
  const data = offsetIn(mapping, start);
  const region = mapping.region;
  const flags = mapping.flags;
  dropMapping(space, mapping);
  return placeMapping(space, region, start, end, data, flags | OVERHANGS);
}

export function detachAll(who: Attacher): void {
  for (let mapping = firstMapping(who.space); mapping; mapping = firstMapping(who.space)) {
    removeMapping(who, mapping);
    checkpoint();
  }
}
