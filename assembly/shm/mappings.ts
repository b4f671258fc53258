// Adding, splitting and removing mappings, with all that each does to its segment.

import { mappingChanged } from '../host';
import { releaseNamespace, retainNamespace } from '../ipc/namespace';
import { homeOf } from '../ipc/object';
import { insertNode, Mapping, PROT_MASK, removeNode } from '../mm/tree';
import { MappingChange, Table } from '../shared/protocol';
import { addressOf } from '../store/layout';
import { allocate, release } from '../store/pool';
import { intent } from '../sync/intent';
import { edit, stamp } from '../sync/journal';
import { Task } from '../task/task';
import { dataOf, destroySegment, isDoomed, Segment } from './segment';

/** An unmap splits at both ends before it removes anything, so it briefly needs slots that a full table lacks. */
export const SPARE_MAPPINGS: u32 = 2;

/** Where in its segment a mapping starts. @inline */
export function offsetOf(mapping: Mapping): u64 {
  return mapping.data - dataOf(mapping.segment);
}

export function announce(task: Task, change: MappingChange, mapping: Mapping): void {
  const length = <f64>(mapping.end - mapping.start);
  const prot = mapping.flags & PROT_MASK;
  const offset = <f64>offsetOf(mapping);
  mappingChanged(
    addressOf(task),
    change,
    <f64>mapping.start,
    length,
    prot,
    mapping.segment.id,
    offset,
    <f64>mapping.data,
  );
}

/** Counts one more mapping of `segment`. Precondition: `segment` is being edited. @inline */
export function countAttach(segment: Segment): void {
  segment.nattch++;
  retainNamespace(homeOf(segment));
}

/** @inline */
export function noteAttach(segment: Segment, by: Task): void {
  edit(segment).atime = intent().now;
  segment.lpid = by.pid;
  countAttach(segment);
}

/** @inline */
function placeMapping(task: Task, segment: Segment, start: u64, end: u64, data: usize, flags: u32): Mapping {
  const mapping = allocate<Mapping>(Table.Mappings);
  mapping.start = start;
  mapping.end = end;
  mapping.data = data;
  mapping.segment = segment;
  mapping.flags = flags;
  insertNode(task, mapping);
  return mapping;
}

/** Preconditions: the attach is counted; there is room; the range is free. */
export function addMapping(task: Task, segment: Segment, start: u64, end: u64, data: usize, flags: u32): void {
  const mapping = placeMapping(task, segment, start, end, data, flags);
  if (task.watched) announce(task, MappingChange.Map, mapping);
}

/** Cuts a mapping in two and returns the upper piece, which counts as an attach. */
export function splitMapping(task: Task, mapping: Mapping, at: u64): Mapping {
  const end = mapping.end;
  stamp(task);
  edit(mapping).end = at;
  noteAttach(mapping.segment, task);
  // The new node lands below the shortened one, so inserting it refreshes every summary that changed.
  return placeMapping(task, mapping.segment, at, end, mapping.data + <usize>(at - mapping.start), mapping.flags);
}

export function removeMapping(task: Task, mapping: Mapping): void {
  if (task.watched) announce(task, MappingChange.Unmap, mapping);
  const segment = edit(mapping.segment);
  removeNode(task, mapping);
  release(Table.Mappings, mapping);
  segment.dtime = intent().now;
  segment.lpid = task.pid;
  segment.nattch--;
  releaseNamespace(homeOf(segment));
  if (isDoomed(segment)) destroySegment(segment);
}
