// From index to object. An id is `sequence << 15 | index`.
//
//   Directory | occupied: a bit for each leaf | full: a bit for each leaf | 512 leaf pointers |
//   Leaf      | 64 objects | 64 tombstones |
//
// The two bitmaps find the highest and the next free index without a scan. A fixed table keeps a leaf until its
// namespace ends. The others have no tombstones, and the buckets of their keys follow the directory.

import { allocateRecord, freeBlock } from '../mm/blocks';
import { catchUpWithHeap } from '../mm/extents';
import { EIDRM, EINVAL, ENOMEM, ENOSPC } from '../shared/errno';
import { Table } from '../shared/protocol';
import { settled } from '../store/epoch';
import { edit, put } from '../store/journal';
import { addressOf, config } from '../store/layout';
import { allocate, hasRoom, release } from '../store/pool';
import { checkpoint } from '../sync/intent';
import { IdTable, IpcObject, isFixed, tableOf } from './records';

const INDEX_BITS: u32 = 15;
export const MAX_OBJECTS: u32 = 1 << INDEX_BITS;
export const SEQUENCE_LIMIT: u32 = i32.MAX_VALUE >> INDEX_BITS;
const MIN_CYCLE: u32 = 64;

export const LEAF_SLOTS: u32 = 64;
export const LEAVES: u32 = MAX_OBJECTS / LEAF_SLOTS;
const BITMAP_SIZE: usize = LEAVES / 8;
const OCCUPIED_OFFSET: usize = 0;
const FULL_OFFSET: usize = OCCUPIED_OFFSET + BITMAP_SIZE;
const LEAVES_OFFSET: usize = FULL_OFFSET + BITMAP_SIZE;
export const DIRECTORY_SIZE: usize = LEAVES_OFFSET + LEAVES * 4;

const OWN_BUCKETS: u32 = 4096;

@unmanaged
export class Leaf {
  taken: u64;
  link: usize;
}

const OBJECTS_OFFSET: usize = 16;
const TOMBSTONES_OFFSET: usize = OBJECTS_OFFSET + LEAF_SLOTS * 4;
export const LEAF_SIZE: usize = TOMBSTONES_OFFSET + LEAF_SLOTS * 4;

/** @inline */
export function indexOf(id: i32): u32 {
  return id & (MAX_OBJECTS - 1);
}

/** @inline */
export function sequenceOf(id: i32): u32 {
  return id >> INDEX_BITS;
}

/** @inline */
function leafPointer(table: IdTable, leaf: u32): usize {
  return table.directory + LEAVES_OFFSET + leaf * 4;
}

/** A missing leaf is the null record, which reads as empty. @inline */
export function leafAt(table: IdTable, leaf: u32): Leaf {
  return changetype<Leaf>(load<usize>(leafPointer(table, leaf)));
}

/** @inline */
function slotOf(table: IdTable, index: u32): usize {
  return addressOf(leafAt(table, index / LEAF_SLOTS)) + (index % LEAF_SLOTS) * 4;
}

/** @inline */
export function objectIn(directory: usize, index: u32): IpcObject | null {
  const leaf = load<usize>(directory + (index / LEAF_SLOTS) * 4, LEAVES_OFFSET);
  return changetype<IpcObject | null>(load<usize>(leaf + (index % LEAF_SLOTS) * 4, OBJECTS_OFFSET));
}

/** @inline */
export function objectAt(table: IdTable, index: u32): IpcObject | null {
  return objectIn(table.directory, index);
}

/** @inline */
export function objectWithId(table: IdTable, id: i32): IpcObject | null {
  const object = objectAt(table, indexOf(id));
  return object && object.id == id ? object : null;
}

/** One more than the sequence number last removed at `index`. Kept only under man-page semantics. */
export function tombstoneAt(table: IdTable, index: u32): u32 {
  return load<u32>(slotOf(table, index), TOMBSTONES_OFFSET);
}

/** Precondition: the leaf exists. */
export function setTombstone(table: IdTable, index: u32, tombstone: u32): void {
  put<u32>(slotOf(table, index) + TOMBSTONES_OFFSET, tombstone);
}

/** `objectWithId` for a reader of a table that is not fixed: a pointer is followed only while the table stands. @inline */
export function peekObject(table: IdTable, id: i32, epoch: u64): IpcObject | null {
  catchUpWithHeap();
  const leaf = leafAt(table, indexOf(id) / LEAF_SLOTS);
  if (!settled(table, epoch)) return null;
  const object = changetype<IpcObject>(load<usize>(addressOf(leaf) + (id & (LEAF_SLOTS - 1)) * 4, OBJECTS_OFFSET));
  return settled(table, epoch) && object.id == id ? object : null;
}

/** The errno for an id that names no object. */
export function missingIdError(table: IdTable, id: i32): i32 {
  return config().manPage && isFixed(table) && sequenceOf(id) < tombstoneAt(table, indexOf(id)) ? EIDRM : EINVAL;
}

/** @inline */
function flipBit(bitmap: usize, bit: u32): void {
  const at = bitmap + (bit / 64) * 8;
  put<u64>(at, load<u64>(at) ^ ((<u64>1) << bit));
}

/** Whether the bitmaps say what the leaf does. */
export function leafSummaryAgrees(table: IdTable, leaf: u32): bool {
  const at = table.directory + (leaf / 64) * 8;
  const taken = leafAt(table, leaf).taken;
  return (
    bool((load<u64>(at, OCCUPIED_OFFSET) >> leaf) & 1) == (taken != 0) &&
    bool((load<u64>(at, FULL_OFFSET) >> leaf) & 1) == (taken == u64.MAX_VALUE)
  );
}

/** The first free index at or above `from`; MAX_OBJECTS if there is none. @inline */
function firstFree(table: IdTable, from: u32): u32 {
  if (from >= MAX_OBJECTS) return MAX_OBJECTS;
  const near = ~leafAt(table, from / LEAF_SLOTS).taken >> from;
  return near ? from + <u32>ctz(near) : firstFreeInLeaves(table, from / LEAF_SLOTS + 1);
}

function firstFreeInLeaves(table: IdTable, from: u32): u32 {
  for (let leaf = from; leaf < LEAVES; leaf = (leaf | 63) + 1) {
    const open = ~load<u64>(table.directory + (leaf / 64) * 8, FULL_OFFSET) >> leaf;
    if (!open) continue;
    leaf += <u32>ctz(open);
    return leaf * LEAF_SLOTS + <u32>ctz(~leafAt(table, leaf).taken);
  }
  return MAX_OBJECTS;
}

/** The highest index in use, given that none is above `bound`; -1 for an empty table. @inline */
function highestTaken(table: IdTable, bound: u32): i32 {
  for (let word = <i32>(bound / LEAF_SLOTS / 64); word >= 0; word--) {
    const occupied = load<u64>(table.directory + word * 8, OCCUPIED_OFFSET);
    if (!occupied) continue;
    const leaf = word * 64 + 63 - <i32>clz(occupied);
    return leaf * LEAF_SLOTS + 63 - <i32>clz(leafAt(table, leaf).taken);
  }
  return -1;
}

function addFixedLeaf(): usize {
  if (!hasRoom(Table.IdLeaves)) return 0;
  const leaf = addressOf(allocate<Leaf>(Table.IdLeaves));
  memory.fill(leaf + TOMBSTONES_OFFSET, 0, LEAF_SLOTS * 4);
  return leaf;
}

function addLeaf(table: IdTable, index: u32): bool {
  if (!table.directory) {
    edit(table).directory = addressOf(allocateRecord<Leaf>(DIRECTORY_SIZE + OWN_BUCKETS * 4));
    table.buckets = table.directory + DIRECTORY_SIZE;
    table.bucketCount = OWN_BUCKETS;
    if (!table.directory) return false;
  }
  const leaf = isFixed(table) ? addFixedLeaf() : addressOf(allocateRecord<Leaf>(TOMBSTONES_OFFSET));
  put<usize>(leafPointer(table, index / LEAF_SLOTS), leaf);
  return leaf != 0;
}

/** Gives back the blocks that a removal at `index` has emptied. Precondition: `table` is being edited. */
export function trimDirectory(table: IdTable, index: u32): void {
  const leaf = leafAt(table, index / LEAF_SLOTS);
  if (leaf.taken) return;
  freeBlock(addressOf(leaf));
  put<usize>(leafPointer(table, index / LEAF_SLOTS), 0);
  if (table.used > 0) return;
  freeBlock(table.directory);
  table.directory = 0;
}

/** Returns false if the leaf for `index` is missing and there is no room for it. @inline */
export function ensureLeaf(table: IdTable, index: u32): bool {
  return addressOf(leafAt(table, index / LEAF_SLOTS)) != 0 || addLeaf(table, index);
}

/** Precondition: the table is empty. */
export function dropLeaves(table: IdTable): void {
  for (let leaf: u32 = 0; leaf < LEAVES; leaf++) {
    if (!addressOf(leafAt(table, leaf))) continue;
    release(Table.IdLeaves, leafAt(table, leaf));
    put<usize>(leafPointer(table, leaf), 0);
    checkpoint();
  }
}

/** Picks the next id as Linux does, or returns -errno. Precondition: `table` is being edited. @inline */
export function chooseId(table: IdTable): i32 {
  const wanted = table.nextId;
  let index = firstFree(table, wanted >= 0 ? indexOf(wanted) : table.lastIndex + 1);
  if (wanted < 0 && index >= min(max(MIN_CYCLE, (table.used * 3) / 2), MAX_OBJECTS)) {
    index = firstFreeInLeaves(table, 0);
  }
  if (index == MAX_OBJECTS) return -ENOSPC;
  if (!ensureLeaf(table, index)) return isFixed(table) ? -ENOSPC : -ENOMEM;
  if (wanted >= 0) {
    table.nextId = -1;
    return (sequenceOf(wanted) << INDEX_BITS) | index;
  }
  if (<i32>index <= table.lastIndex && ++table.sequence == SEQUENCE_LIMIT) table.sequence = 0;
  table.lastIndex = index;
  return (table.sequence << INDEX_BITS) | index;
}

/** Sets or clears a slot and brings the bitmaps along. @inline */
function setSlot(table: IdTable, index: u32, object: usize): void {
  const leaf = leafAt(table, index / LEAF_SLOTS);
  const before = leaf.taken;
  const after = before ^ ((<u64>1) << index);
  put<u64>(addressOf(leaf) + offsetof<Leaf>('taken'), after);
  put<usize>(slotOf(table, index) + OBJECTS_OFFSET, object);
  if ((before & after) == 0) flipBit(table.directory + OCCUPIED_OFFSET, index / LEAF_SLOTS);
  if ((before | after) == u64.MAX_VALUE) flipBit(table.directory + FULL_OFFSET, index / LEAF_SLOTS);
}

/** Preconditions: the object's table is being edited; its index is free and has a leaf. @inline */
export function addId(object: IpcObject): void {
  const table = tableOf(object);
  const index = indexOf(object.id);
  setSlot(table, index, addressOf(object));
  table.used++;
  table.highestIndex = max(table.highestIndex, <i32>index);
}

/** Precondition: the object's table is being edited. @inline */
export function removeId(object: IpcObject): void {
  const table = tableOf(object);
  const index = indexOf(object.id);
  setSlot(table, index, 0);
  if (config().manPage && isFixed(table)) setTombstone(table, index, sequenceOf(object.id) + 1);
  table.used--;
  if (<i32>index == table.highestIndex) table.highestIndex = highestTaken(table, index);
}
