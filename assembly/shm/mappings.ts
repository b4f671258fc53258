// Adding, splitting and removing mappings, with all that each does to its segment.

import { releaseNamespace, retainNamespace } from '../ipc/namespace';
import { Caller } from '../ipc/records';
import { offsetIn } from '../mm/access';
import { Region } from '../mm/region';
import { AddressSpace, exposeMapping, Mapping, offsetOf, PROT_MASK } from '../mm/space';
import { firstEndingAbove, firstMapping, highestEnd, insertNode, nextMapping, removeNode } from '../mm/tree';
import { revoke } from '../mm/windows';
import { mappingChanged } from '../shared/host';
import { MappingChange, Table } from '../shared/protocol';
import { stamp } from '../store/epoch';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { allocate, release } from '../store/pool';
import { checkpoint, intent } from '../sync/intent';
import { Attacher, homeOf, Segment, segmentOf } from './records';
import { destroySegment, isDoomed } from './segment';

/** An unmap splits at both ends before it removes anything, so it briefly needs slots that a full table lacks. */
export const SPARE_MAPPINGS: u32 = 2;

export function announce(who: Attacher, change: MappingChange, mapping: Mapping): void {
  mappingChanged(
    addressOf(who),
    change,
    <f64>mapping.start,
    <f64>(mapping.end - mapping.start),
    mapping.flags & PROT_MASK,
    segmentOf(mapping).id,
    <f64>offsetOf(mapping),
    <f64>exposeMapping(mapping),
  );
}

/** Counts one more mapping of `segment`. Precondition: `segment` is being edited. @inline */
export function countAttach(segment: Segment): void {
  segment.nattch++;
  retainNamespace(homeOf(segment).namespace);
}

/** @inline */
export function noteAttach(segment: Segment, by: Caller): void {
  edit(segment).atime = intent().now;
  segment.lpid = by.pid;
  countAttach(segment);
}

/** @inline */
function placeMapping(space: AddressSpace, region: Region, start: u64, end: u64, data: usize, flags: u32): Mapping {
  const mapping = allocate<Mapping>(Table.Mappings);
  mapping.start = start;
  mapping.end = end;
  mapping.data = data;
  mapping.region = region;
  mapping.flags = <u16>flags;
  insertNode(space, mapping);
  return mapping;
}

/** Preconditions: the attach is counted; there is room; the range is free. */
export function addMapping(who: Attacher, region: Region, start: u64, end: u64, data: usize, flags: u32): void {
  const mapping = placeMapping(who.space, region, start, end, data, flags);
  if (who.space.watched) announce(who, MappingChange.Map, mapping);
}

/** Cuts a mapping in two and returns the upper piece, which counts as an attach. */
export function splitMapping(who: Attacher, mapping: Mapping, at: u64): Mapping {
  const end = mapping.end;
  stamp(who.space);
  edit(mapping).end = at;
  noteAttach(segmentOf(mapping), who);
  // The new node lands below the shortened one, so inserting it refreshes every summary that changed.
  return placeMapping(who.space, mapping.region, at, end, offsetIn(mapping, at), mapping.flags);
}

export function removeMapping(who: Attacher, mapping: Mapping): void {
  if (who.space.watched) announce(who, MappingChange.Unmap, mapping);
  const segment = edit(segmentOf(mapping));
  revoke(who.space);
  removeNode(who.space, mapping);
  release(Table.Mappings, mapping);
  segment.dtime = intent().now;
  segment.lpid = who.pid;
  segment.nattch--;
  releaseNamespace(homeOf(segment).namespace);
  if (isDoomed(segment)) destroySegment(segment);
}

export function detachAll(who: Attacher): void {
  for (let mapping = firstMapping(who.space); mapping; mapping = firstMapping(who.space)) {
    removeMapping(who, mapping);
    checkpoint();
  }
}

export function mappingsToInherit(space: AddressSpace): u32 {
  let count: u32 = 0;
  for (let mapping = firstMapping(space); mapping; mapping = nextMapping(space, mapping!)) count++;
  return count;
}

/** Copies the parent's mappings that the child does not have yet. Linux names the parent as the attacher. */
export function inheritMappings(parent: Attacher, child: Attacher): void {
  let mapping = firstEndingAbove(parent.space, highestEnd(child.space));
  for (; mapping; mapping = nextMapping(parent.space, mapping!)) {
    noteAttach(segmentOf(mapping), parent);
    addMapping(child, mapping.region, mapping.start, mapping.end, mapping.data, mapping.flags);
    checkpoint();
  }
}
