// An object from its creation to its end. Precondition throughout: the lock is held.

import { allocateBlock, freeBlock } from '../mm/blocks';
import { enforceBudget, pagesOverBudget } from '../mm/pages';
import { F_SEAL_SEAL } from '../shared/constants';
import { Origin } from '../shared/protocol';
import { edit, put, putField } from '../store/journal';
import { addressOf, UNTIDY_AT } from '../store/layout';
import { append, unlink } from '../store/list';
import { fulfil, intent } from '../sync/intent';
import { Credentials } from '../user/credentials';
import { initChunk, reachesPastEnd, trimChunks } from './chunks';
import {
  ALL_OBJECTS_AT,
  limitOf,
  MemoryObject,
  NAME_OFFSET,
  nameOf,
  noteUntidy,
  OBJECT_LINKS,
  objectRoots,
  placeholderOf,
} from './records';

/** Its owner and its name are still to be filled in. Null if there is no room. */
export function allocateObject(origin: Origin, inode: u32, nameLength: u32): MemoryObject | null {
  const object = changetype<MemoryObject>(allocateBlock(NAME_OFFSET + nameLength));
  if (!addressOf(object)) return null;
  memory.fill(addressOf(object), 0, offsetof<MemoryObject>());
  object.origin = origin;
  object.nameLength = nameLength;
  initChunk(placeholderOf(object), object, inode, 0, 0, 0);
  append(ALL_OBJECTS_AT, object, OBJECT_LINKS);
  return object;
}

/** It lasts until the commit, unless it has been given a name or a reference by then. Null if there is no room. */
export function createObject(
  who: Credentials,
  origin: Origin,
  mode: u32,
  name: usize = 0,
  length: u32 = 0,
): MemoryObject | null {
  const roots = edit(objectRoots());
  roots.lastInode = (roots.lastInode % i32.MAX_VALUE) + 1;
  const object = allocateObject(origin, roots.lastInode, length);
  if (!object) return null;
  object.uid = who.uid;
  object.gid = who.gid;
  object.mode = mode;
  object.seals = F_SEAL_SEAL;
  object.atime = object.mtime = object.ctime = intent().now;
  memory.copy(nameOf(object), name, length);
  noteUntidy(object);
  return object;
}

/** @inline */
export function retainObject(object: MemoryObject): void {
  putField(object, offsetof<MemoryObject>('references'), object.references + 1);
}

/** @inline */
function isDead(object: MemoryObject): bool {
  return object.references == 0 && object.origin != Origin.Named;
}

/** @inline */
export function releaseObject(object: MemoryObject): void {
  putField(object, offsetof<MemoryObject>('references'), object.references - 1);
  if (isDead(object) || reachesPastEnd(object)) noteUntidy(object);
}

/** Frees what the noted objects no longer need. The list of them is its own record of what is left to do. */
export function tidyObjects(): void {
  for (let at = load<usize>(UNTIDY_AT); at; at = load<usize>(UNTIDY_AT)) {
    const object = changetype<MemoryObject>(at);
    fulfil();
    trimChunks(object, isDead(object) ? 0 : limitOf(object));
    put<usize>(UNTIDY_AT, object.untidy == object ? 0 : addressOf(object.untidy));
    putField(object, offsetof<MemoryObject>('untidy'), 0);
    if (!isDead(object)) continue;
    unlink(ALL_OBJECTS_AT, object, OBJECT_LINKS);
    freeBlock(at);
  }
  // A new object may be a copy of resident pages.
  if (pagesOverBudget()) enforceBudget();
}
