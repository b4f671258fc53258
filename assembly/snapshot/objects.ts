// The rows of shared memory objects: the objects, their chunks, and the mappings and handles that processes have of them.

import { countMapping } from '../map/backing';
import { addMapping } from '../map/mappings';
import { isSwappable, paging, queueBefore } from '../mm/pages';
import { dataOf, hasPages, isPart, pagesOf, Region, startOf } from '../mm/region';
import { Mapping, offsetOf, PROT_MASK } from '../mm/space';
import { emit } from '../shared/host';
import { Origin, Section, Table } from '../shared/protocol';
import { ownerOf, regionOf, Segment } from '../shm/records';
import { addChunk, chunkFrom, endOf, nextChunk } from '../shmem/chunks';
import {
  ensureHandles,
  entryOf,
  handlesOf,
  MOST_HANDLES,
  objectIn,
  reserveHandles,
  RIGHTS,
  setHandle,
} from '../shmem/handles';
import { addName, emitName, objectNamed } from '../shmem/names';
import { allocateObject } from '../shmem/object';
import { NAME_MAX, refuseName } from '../shmem/open';
import { ALL_SEALS, MODE_BITS } from '../shmem/permissions';
import {
  ALL_OBJECTS_AT,
  Chunk,
  CHUNK_LINKS,
  chunksOf,
  inodeOf,
  LARGEST_SIZE,
  MemoryObject,
  nameOf,
  OBJECT_LINKS,
  objectRoots,
  placeholderOf,
} from '../shmem/records';
import { edit } from '../store/journal';
import { addressOf, PAGE_SHIFT } from '../store/layout';
import { firstIn, lastIn, nextIn, previousIn } from '../store/list';
import { slotAt, slotCount } from '../store/pool';
import { Task } from '../task/task';
import { emitRuns, savePages, takeRuns } from './pages';
import { emitPlace, takeMappingFlags, takePlace } from './places';
import {
  closeRow,
  emitRecord,
  fits,
  openRow,
  takeBetween,
  takeBlock,
  takeId,
  takeTask,
  takeTime,
  takeUpTo,
  valid,
} from './rows';

const MOST_PAGES: u32 = <u32>(LARGEST_SIZE >> PAGE_SHIFT);

function saveObject(object: MemoryObject): void {
  openRow(Section.objects, addressOf(object));
  emit(object.origin);
  emit(inodeOf(object));
  emitName(object);
  emit(<f64>object.size);
  emit(object.uid);
  emit(object.gid);
  emit(object.mode);
  emit(object.seals);
  emit(<f64>object.atime);
  emit(<f64>object.mtime);
  emit(<f64>object.ctime);
  emit(object.changes);
  closeRow();
}

export function restoreObject(): usize {
  const origin = takeUpTo(Origin.Copied);
  const inode = <u32>takeBetween(1, i32.MAX_VALUE);
  const length = takeUpTo(NAME_MAX);
  const object = changetype<MemoryObject>(allocateObject(origin, inode, length));
  fits(addressOf(object) != 0);
  for (let i: u32 = 0; i < length; i++) store<u8>(nameOf(object) + i, takeUpTo(u8.MAX_VALUE));
  object.size = takeBetween(0, <f64>LARGEST_SIZE);
  object.uid = takeId();
  object.gid = takeId();
  object.mode = takeUpTo(MODE_BITS);
  object.seals = takeUpTo(ALL_SEALS);
  object.atime = takeTime();
  object.mtime = takeTime();
  object.ctime = takeTime();
  object.changes = takeUpTo(u32.MAX_VALUE);
  edit(objectRoots()).lastInode = max(objectRoots().lastInode, inode);
  if (origin != Origin.Named) return addressOf(object);
  valid(!refuseName(nameOf(object), length, false) && !objectNamed(nameOf(object), length));
  fits(addName(object));
  return addressOf(object);
}

/** `newer` is the next segment in the swap queue. */
function saveChunk(chunk: Chunk, newer: Region | null): void {
  openRow(Section.chunks, addressOf(chunk));
  emitRecord(chunk.object);
  emitRecord(newer ? ownerOf(newer) : null);
  emit(chunk.index);
  emit(pagesOf(chunk));
  emit(chunk.hand);
  emitRuns(chunk);
  closeRow();
  savePages(Section.chunkPages, chunk, chunk);
}

export function restoreChunk(): usize {
  const object = takeBlock<MemoryObject>();
  const newer = <i32>takeBetween(-1, <f64>slotCount(Table.Segments) - 1);
  const first = takeUpTo(MOST_PAGES - 1);
  const end = first + <u32>takeBetween(1, MOST_PAGES - first);
  const above = chunkFrom(object, first);
  valid(!above || above.index >= end);
  const below = above ? previousIn<Chunk>(above, CHUNK_LINKS) : lastIn<Chunk>(chunksOf(object));
  const chunk = changetype<Chunk>(addChunk(object, below, first, end));
  fits(addressOf(chunk) != 0);
  chunk.hand = takeUpTo(end - first - 1);
  takeRuns(chunk);
  if (newer < 0) return addressOf(chunk);
  const region = regionOf(slotAt<Segment>(Table.Segments, newer));
  valid(isSwappable(chunk) && isSwappable(region));
  queueBefore(chunk, region);
  return addressOf(chunk);
}

function firstSegmentFrom(first: Region | null): Region | null {
  let region = first;
  while (region && isPart(region)) region = region.newer;
  return region;
}

/** Chunks with pages that can be swapped out come last, in the order in which they would be. */
export function saveObjects(): void {
  let object = firstIn<MemoryObject>(ALL_OBJECTS_AT);
  for (; object; object = nextIn<MemoryObject>(object!, OBJECT_LINKS)) {
    saveObject(object);
    for (let chunk = firstIn<Chunk>(chunksOf(object)); chunk; chunk = nextChunk(chunk!))
      if (!isSwappable(chunk)) saveChunk(chunk, null);
  }
  let segment = firstSegmentFrom(paging().oldest);
  for (let region = paging().oldest; region; region = region!.newer) {
    if (region == segment) segment = firstSegmentFrom(region.newer);
    else saveChunk(changetype<Chunk>(region), segment);
  }
}

export function saveObjectMapping(task: Task, mapping: Mapping): void {
  openRow(Section.objectMappings);
  emitRecord(changetype<Chunk>(mapping.region).object);
  emitPlace(task, mapping);
  emit(u32(hasPages(mapping.region)));
  emit(<f64>offsetOf(mapping));
  emit(mapping.flags);
  closeRow();
}

export function restoreObjectMapping(): void {
  const object = takeBlock<MemoryObject>();
  const place = takePlace();
  const showsPages = takeUpTo(1) != 0;
  const offset = <u64>takeBetween(0, showsPages ? <f64>LARGEST_SIZE : u32.MAX_VALUE);
  const flags = takeMappingFlags();
  const chunk = changetype<Chunk>(showsPages ? chunkFrom(object, <u32>(offset >> PAGE_SHIFT)) : placeholderOf(object));
  valid(addressOf(chunk) != 0 && offset >= startOf(chunk) && (offset >> PAGE_SHIFT) << PAGE_SHIFT == offset);
  valid(showsPages ? (offset + place.end - place.start) >> PAGE_SHIFT <= endOf(chunk) : !(flags & PROT_MASK));
  countMapping(chunk, flags, 1);
  addMapping(place.task, chunk, place.start, place.end, dataOf(chunk) + <usize>(offset - startOf(chunk)), flags);
}

export function saveHandles(task: Task): void {
  for (let handle: u32 = 0; handle < handlesOf(task).capacity; handle++) {
    const entry = entryOf(handlesOf(task), handle);
    if (!entry) continue;
    openRow(Section.handles);
    emitRecord(objectIn(entry));
    emit(task.tid);
    emit(handle);
    emit(entry & RIGHTS);
    closeRow();
  }
}

export function restoreHandle(): void {
  const object = takeBlock<MemoryObject>();
  const task = takeTask();
  const handle = takeUpTo(MOST_HANDLES - 1);
  fits(ensureHandles(task) && reserveHandles(handlesOf(task), handle + 1));
  valid(!entryOf(handlesOf(task), handle));
  setHandle(handlesOf(task), handle, (<u32>addressOf(object)) | takeUpTo(RIGHTS));
}
