// All that an address space has to tell, and to ask of, whatever is mapped: a segment, or a chunk of an object.

import { releaseNamespace, retainNamespace } from '../ipc/namespace';
import { Caller } from '../ipc/records';
import { isPart, Region } from '../mm/region';
import { isAlias, MAY_BECOME_WRITABLE } from '../mm/space';
import { homeOf, ownerOf, Segment } from '../shm/records';
import { destroySegment, isDoomed } from '../shm/segment';
import { noteBits } from '../shm/width';
import { releaseObject, retainObject } from '../shmem/object';
import { Chunk, isPrivate, MemoryObject, noteChange } from '../shmem/records';
import { edit, putField } from '../store/journal';
import { intent } from '../sync/intent';

/** Precondition: `region` is a part. @inline */
export function objectOf(region: Region): MemoryObject {
  return changetype<Chunk>(region).object;
}

/** -1 for an object. */
export function shmidOf(region: Region): i32 {
  return isPart(region) ? -1 : ownerOf(region).id;
}

/** 0 for a segment. */
export function inodeBehind(region: Region): u32 {
  return isPart(region) ? changetype<Chunk>(region).inode : 0;
}

/** @inline */
export function isPrivateRegion(region: Region): bool {
  return isPart(region) && isPrivate(objectOf(region));
}

/** Counts one more mapping of `segment`. Precondition: `segment` is being edited. @inline */
export function countAttach(segment: Segment): void {
  segment.nattch++;
  retainNamespace(homeOf(segment).namespace);
}

/** @inline */
export function noteAttach(segment: Segment, by: Caller): void {
  edit(segment).atime = intent().now;
  noteBits(segment.atime);
  segment.lpid = by.pid;
  countAttach(segment);
}

/** @inline */
function noteDetach(segment: Segment, by: Caller): void {
  edit(segment).dtime = intent().now;
  noteBits(segment.dtime);
  segment.lpid = by.pid;
  segment.nattch--;
  releaseNamespace(homeOf(segment).namespace);
  if (isDoomed(segment)) destroySegment(segment);
}

/** `change` is 1 or -1, and `flags` are the mapping's. */
export function countMapping(chunk: Chunk, flags: u32, change: i32): void {
  const object = chunk.object;
  putField(chunk, offsetof<Chunk>('mappings'), chunk.mappings + change);
  if (flags & MAY_BECOME_WRITABLE) putField(object, offsetof<MemoryObject>('writers'), object.writers + change);
  if (change > 0) retainObject(object);
  else releaseObject(object);
}

/** Comes with each new mapping of a region. */
export function noteMapped(region: Region, flags: u32, by: Caller): void {
  if (isAlias(flags)) return;
  if (!isPart(region)) return noteAttach(ownerOf(region), by);
  countMapping(changetype<Chunk>(region), flags, 1);
  if (flags & MAY_BECOME_WRITABLE) noteChange(objectOf(region));
}

/** Follows the end of a mapping, and may end a segment. @inline */
export function noteUnmapped(region: Region, flags: u32, by: Caller): void {
  if (isAlias(flags)) return;
  if (isPart(region)) countMapping(changetype<Chunk>(region), flags, -1);
  else noteDetach(ownerOf(region), by);
}
