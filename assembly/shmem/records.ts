// The one kind of shared memory object, which is behind shm_open, memfd_create and every mmap. They differ in their names.
//
//   | MemoryObject | placeholder | name |          chunks:  | 0 ... 15 |  hole  | 40 ... 47 |
//
// An object's pages lie in chunks, which it gets when a range is first mapped or written, even past its end. So a mapped
// byte never moves, and a change of size moves only the line beyond which an access is SIGBUS. The placeholder is a chunk
// with no pages, for mappings that merely reserve addresses.
//
// Nothing is freed in the middle of a call. An object that may have something to give back is noted, and object.ts sees to
// it at the commit.

import { Part } from '../mm/region';
import { Origin } from '../shared/protocol';
import { put, putField } from '../store/journal';
import { addressOf, OBJECT_ROOTS_AT, pagesFor, UNTIDY_AT } from '../store/layout';
import { Links } from '../store/list';

/** So that a page's number in its object has 31 bits. */
export const LARGEST_SIZE: u64 = (<u64>1) << 43;

/** Ids are those of the initial user namespace. */
@unmanaged
export class MemoryObject {
  /** The next object in the same bucket of names. */
  link: MemoryObject | null;
  /** While it waits to be tidied: the next such object, or itself if it is the last. */
  untidy: MemoryObject | null;
  /** Among all objects. */
  links: Links;
  /** By their place in the object. */
  chunks: Links;
  size: u64;
  atime: i64;
  mtime: i64;
  ctime: i64;
  uid: u32;
  gid: u32;
  mode: u32;
  seals: u32;
  origin: Origin;
  nameLength: u32;
  hash: u32;
  /** Handles and mappings. */
  references: u32;
  /** The mappings that may become writable. */
  writers: u32;
  /** Moves whenever a process gets the means to change its bytes. */
  changes: u32;
}

@unmanaged
export class Chunk extends Part {
  object: MemoryObject;
  mappings: u32;
  links: Links;
}

@unmanaged
class ObjectRoots {
  all: Links;
  lastInode: u32;
  /** How many have a name, and their buckets, which exist only while there are any. */
  named: u32;
  buckets: usize;
}

export const OBJECT_LINKS: usize = offsetof<MemoryObject>('links');
export const CHUNK_LINKS: usize = offsetof<Chunk>('links');
export const ALL_OBJECTS_AT: usize = OBJECT_ROOTS_AT + offsetof<ObjectRoots>('all');
export const NAME_OFFSET: usize = offsetof<MemoryObject>() + offsetof<Chunk>();

/** @inline */
export function objectRoots(): ObjectRoots {
  return changetype<ObjectRoots>(OBJECT_ROOTS_AT);
}

/** @inline */
export function placeholderOf(object: MemoryObject): Chunk {
  return changetype<Chunk>(addressOf(object) + offsetof<MemoryObject>());
}

/** @inline */
export function inodeOf(object: MemoryObject): u32 {
  return placeholderOf(object).inode;
}

/** @inline */
export function nameOf(object: MemoryObject): usize {
  return addressOf(object) + NAME_OFFSET;
}

/** @inline */
export function chunksOf(object: MemoryObject): usize {
  return addressOf(object) + offsetof<MemoryObject>('chunks');
}

/** The number of its pages. @inline */
export function limitOf(object: MemoryObject): u32 {
  return <u32>pagesFor(object.size);
}

/** @inline */
export function isPrivate(object: MemoryObject): bool {
  return object.origin >= Origin.Private;
}

export function noteUntidy(object: MemoryObject): void {
  if (object.untidy) return;
  const first = load<usize>(UNTIDY_AT);
  putField(object, offsetof<MemoryObject>('untidy'), first ? first : addressOf(object));
  put<usize>(UNTIDY_AT, addressOf(object));
}

/** @inline */
export function noteChange(object: MemoryObject): void {
  putField(object, offsetof<MemoryObject>('changes'), object.changes + 1);
}
