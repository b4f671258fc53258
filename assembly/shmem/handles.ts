// A process's table of open objects, which its threads share. Precondition throughout: the lock is held.
//
// An entry is the address of an object, with the handle's rights in its low bits. A free one is 0.

import { Caller } from '../ipc/records';
import { allocateRecord, freeBlock } from '../mm/blocks';
import { EBADF, EMFILE, ENOMEM } from '../shared/errno';
import { edit, put, putField } from '../store/journal';
import { addressOf } from '../store/layout';
import { checkpoint, fulfil } from '../sync/intent';
import { releaseObject, retainObject } from './object';
import { MemoryObject } from './records';

export const MOST_HANDLES: u32 = 65536;
const FEWEST_HANDLES: u32 = 16;

export const READS: u32 = 1;
export const WRITES: u32 = 2;
export const CLOSES_ON_EXEC: u32 = 4;
export const RIGHTS: u32 = READS | WRITES | CLOSES_ON_EXEC;

@unmanaged
export class Handles {
  references: u32;
  capacity: u32;
  /** No entry below this is free. */
  lowestFree: u32;
  entries: usize;
}

/** @inline */
export function handlesOf(who: Caller): Handles {
  return changetype<Handles>(who.handles);
}

/** @inline */
function entryAt(table: Handles, handle: u32): usize {
  return table.entries + handle * 4;
}

/** 0 if the handle is not open. A process with no table has the null record. @inline */
export function entryOf(table: Handles, handle: u32): u32 {
  return handle < table.capacity ? load<u32>(entryAt(table, handle)) : 0;
}

/** @inline */
export function objectIn(entry: u32): MemoryObject {
  return changetype<MemoryObject>(entry & ~RIGHTS);
}

/** Gives a process a table if it has none. Returns false if there is no room. */
export function ensureHandles(who: Caller): bool {
  if (who.handles) return true;
  const table = allocateRecord<Handles>();
  if (table) table.references = 1;
  putField(who, offsetof<Caller>('handles'), table);
  return table != null;
}

/** Returns false if there is no room. */
export function reserveHandles(table: Handles, count: u32): bool {
  if (count <= table.capacity) return true;
  const capacity = max<u32>(FEWEST_HANDLES, 1 << (32 - clz(count - 1)));
  const entries = addressOf(allocateRecord<Handles>(capacity * 4));
  if (!entries) return false;
  memory.copy(entries, table.entries, table.capacity * 4);
  if (table.entries) freeBlock(table.entries);
  edit(table).entries = entries;
  table.capacity = capacity;
  return true;
}

/** The lowest free handle, or -errno. Precondition: the call has changed nothing yet. @inline */
export function findFreeHandle(who: Caller): i32 {
  const table = handlesOf(who);
  let handle = table.lowestFree;
  while (entryOf(table, handle)) handle++;
  return handle < table.capacity ? handle : makeRoomFor(who, handle);
}

function makeRoomFor(who: Caller, handle: u32): i32 {
  if (handle == MOST_HANDLES) return -EMFILE;
  if (!ensureHandles(who) || !reserveHandles(handlesOf(who), handle + 1)) return -ENOMEM;
  // The old entries are free now, and so must not be needed for a rollback.
  fulfil();
  return handle;
}

/** Precondition: `handle` is free. @inline */
export function setHandle(table: Handles, handle: u32, entry: u32): void {
  put<u32>(entryAt(table, handle), entry);
  retainObject(objectIn(entry));
}

/** Precondition: `handle` came from `findFreeHandle`. @inline */
export function addHandle(who: Caller, handle: u32, object: MemoryObject, rights: u32): i32 {
  setHandle(handlesOf(who), handle, (<u32>addressOf(object)) | rights);
  putField(handlesOf(who), offsetof<Handles>('lowestFree'), handle + 1);
  return handle;
}

/** @inline */
export function closeHandle(table: Handles, handle: u32): i32 {
  const entry = entryOf(table, handle);
  if (!entry) return -EBADF;
  put<u32>(entryAt(table, handle), 0);
  if (handle < table.lowestFree) putField(table, offsetof<Handles>('lowestFree'), handle);
  releaseObject(objectIn(entry));
  return 0;
}

/** Gives `who` a handle like one of `owner`'s. As after dup(2), `exec` leaves it open. */
export function copyHandle(who: Caller, owner: Caller, original: u32): i32 {
  const entry = entryOf(handlesOf(owner), original);
  const handle = entry ? findFreeHandle(who) : -EBADF;
  return handle < 0 ? handle : addHandle(who, handle, objectIn(entry), entry & (READS | WRITES));
}

/** Closes the handles that have all of `rights`. It can be run again. */
export function closeHandles(table: Handles, rights: u32): void {
  for (let handle: u32 = 0; handle < table.capacity; handle++) {
    if ((entryOf(table, handle) & rights) == rights) closeHandle(table, handle);
    checkpoint();
  }
}

/** Precondition: `who` is being edited, and has no table. */
export function shareHandles(who: Caller, table: Handles): void {
  who.handles = addressOf(edit(table));
  table.references++;
}

/** Gives a child an empty table that can take all of its parent's handles. Returns false if there is no room. */
export function prepareHandles(parent: Caller, child: Caller): bool {
  const table = handlesOf(parent);
  let count = table.capacity;
  while (count > 0 && !entryOf(table, count - 1)) count--;
  return count == 0 || (ensureHandles(child) && reserveHandles(handlesOf(child), count));
}

/** Follows `prepareHandles`. It can be run again. */
export function inheritHandles(parent: Caller, child: Caller): void {
  const table = handlesOf(child);
  for (let handle: u32 = 0; handle < table.capacity; handle++) {
    const entry = entryOf(handlesOf(parent), handle);
    if (entry && !entryOf(table, handle)) setHandle(table, handle, entry);
    checkpoint();
  }
}

/** The last to leave closes them all. It can be run again until it returns. */
export function leaveHandles(who: Caller): void {
  const table = handlesOf(who);
  if (!who.handles) return;
  if (table.references == 1) closeHandles(table, 0);
  putField(who, offsetof<Caller>('handles'), 0);
  if (--edit(table).references > 0) return;
  if (table.entries) freeBlock(table.entries);
  freeBlock(addressOf(table));
}
