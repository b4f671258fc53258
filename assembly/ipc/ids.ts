// The table from index to object. An id is `sequence << 15 | index`.
//
//   Namespace | occupied: a bit for each leaf | full: a bit for each leaf | 512 leaf pointers
//   Leaf      | 64 objects | 64 tombstones
//
// The two bitmaps find the highest and the next free index without a scan. A leaf stays until its namespace ends.

import { EIDRM, EINVAL } from '../shared/errno';
import { Table } from '../shared/protocol';
import { addressOf, config } from '../store/layout';
import { allocate, hasRoom, release } from '../store/pool';
import { put } from '../sync/journal';
import { Namespace } from './namespace';
import { homeOf, IpcObject } from './object';

const INDEX_BITS: u32 = 15;
export const MAX_OBJECTS: u32 = 1 << INDEX_BITS;
export const SEQUENCE_LIMIT: u32 = i32.MAX_VALUE >> INDEX_BITS;
const MIN_CYCLE: u32 = 64;

export const LEAF_SLOTS: u32 = 64;
export const LEAVES: u32 = MAX_OBJECTS / LEAF_SLOTS;
const BITMAP_SIZE: usize = LEAVES / 8;
const OCCUPIED_OFFSET: usize = (offsetof<Namespace>() + 7) & ~7;
const FULL_OFFSET: usize = OCCUPIED_OFFSET + BITMAP_SIZE;
const LEAVES_OFFSET: usize = FULL_OFFSET + BITMAP_SIZE;
export const NAMESPACE_SIZE: usize = LEAVES_OFFSET + LEAVES * 4;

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
function leafPointer(namespace: Namespace, leaf: u32): usize {
  return addressOf(namespace) + LEAVES_OFFSET + leaf * 4;
}

/** A missing leaf is the null record, which reads as empty. @inline */
export function leafAt(namespace: Namespace, leaf: u32): Leaf {
  return changetype<Leaf>(load<usize>(leafPointer(namespace, leaf)));
}

/** @inline */
function slotOf(namespace: Namespace, index: u32): usize {
  return addressOf(leafAt(namespace, index / LEAF_SLOTS)) + (index % LEAF_SLOTS) * 4;
}

/** @inline */
export function objectAt(namespace: Namespace, index: u32): IpcObject | null {
  return changetype<IpcObject | null>(load<usize>(slotOf(namespace, index), OBJECTS_OFFSET));
}

/** Precondition: `id` is not negative. @inline */
export function objectWithId(namespace: Namespace, id: i32): IpcObject | null {
  const object = objectAt(namespace, indexOf(id));
  return object && object.id == id ? object : null;
}

/** One more than the sequence number last removed at `index`. Kept only under man-page semantics. */
export function tombstoneAt(namespace: Namespace, index: u32): u32 {
  return load<u32>(slotOf(namespace, index), TOMBSTONES_OFFSET);
}

/** Precondition: the leaf exists. */
export function setTombstone(namespace: Namespace, index: u32, tombstone: u32): void {
  put<u32>(slotOf(namespace, index) + TOMBSTONES_OFFSET, tombstone);
}

/** The errno for an id that names no object. */
export function missingIdError(namespace: Namespace, id: i32): i32 {
  return config().manPage && sequenceOf(id) < tombstoneAt(namespace, indexOf(id)) ? EIDRM : EINVAL;
}

/** @inline */
function flipBit(bitmap: usize, bit: u32): void {
  const at = bitmap + (bit / 64) * 8;
  put<u64>(at, load<u64>(at) ^ ((<u64>1) << bit));
}

/** Whether the bitmaps say what the leaf does. */
export function leafSummaryAgrees(namespace: Namespace, leaf: u32): bool {
  const at = addressOf(namespace) + (leaf / 64) * 8;
  const taken = leafAt(namespace, leaf).taken;
  return (
    bool((load<u64>(at, OCCUPIED_OFFSET) >> leaf) & 1) == (taken != 0) &&
    bool((load<u64>(at, FULL_OFFSET) >> leaf) & 1) == (taken == u64.MAX_VALUE)
  );
}

/** The first free index at or above `from`; MAX_OBJECTS if there is none. @inline */
function firstFree(namespace: Namespace, from: u32): u32 {
  if (from >= MAX_OBJECTS) return MAX_OBJECTS;
  const near = ~leafAt(namespace, from / LEAF_SLOTS).taken >> from;
  return near ? from + <u32>ctz(near) : firstFreeInLeaves(namespace, from / LEAF_SLOTS + 1);
}

function firstFreeInLeaves(namespace: Namespace, from: u32): u32 {
  for (let leaf = from; leaf < LEAVES; leaf = (leaf | 63) + 1) {
    const open = ~load<u64>(addressOf(namespace) + (leaf / 64) * 8, FULL_OFFSET) >> leaf;
    if (!open) continue;
    leaf += <u32>ctz(open);
    return leaf * LEAF_SLOTS + <u32>ctz(~leafAt(namespace, leaf).taken);
  }
  return MAX_OBJECTS;
}

/** The highest index in use, given that none is above `bound`; -1 for an empty table. @inline */
function highestTaken(namespace: Namespace, bound: u32): i32 {
  for (let word = <i32>(bound / LEAF_SLOTS / 64); word >= 0; word--) {
    const occupied = load<u64>(addressOf(namespace) + word * 8, OCCUPIED_OFFSET);
    if (!occupied) continue;
    const leaf = word * 64 + 63 - <i32>clz(occupied);
    return leaf * LEAF_SLOTS + 63 - <i32>clz(leafAt(namespace, leaf).taken);
  }
  return -1;
}

function addLeaf(namespace: Namespace, index: u32): bool {
  if (!hasRoom(Table.IdLeaves)) return false;
  const leaf = addressOf(allocate<Leaf>(Table.IdLeaves));
  memory.fill(leaf + TOMBSTONES_OFFSET, 0, LEAF_SLOTS * 4);
  put<usize>(leafPointer(namespace, index / LEAF_SLOTS), leaf);
  return true;
}

/** Returns false if the leaf for `index` is missing and there is no room for it. @inline */
export function ensureLeaf(namespace: Namespace, index: u32): bool {
  return addressOf(leafAt(namespace, index / LEAF_SLOTS)) != 0 || addLeaf(namespace, index);
}

/** Precondition: the leaf exists and is empty. */
export function dropLeaf(namespace: Namespace, leaf: u32): void {
  release(Table.IdLeaves, leafAt(namespace, leaf));
  put<usize>(leafPointer(namespace, leaf), 0);
}

/** Picks the next id as Linux does, or returns -1. Precondition: `namespace` is being edited. @inline */
export function chooseId(namespace: Namespace): i32 {
  const wanted = namespace.nextId;
  let index = firstFree(namespace, wanted >= 0 ? indexOf(wanted) : namespace.lastIndex + 1);
  if (wanted < 0 && index >= min(max(MIN_CYCLE, (namespace.used * 3) / 2), MAX_OBJECTS)) {
    index = firstFreeInLeaves(namespace, 0);
  }
  if (index == MAX_OBJECTS || !ensureLeaf(namespace, index)) return -1;
  if (wanted >= 0) {
    namespace.nextId = -1;
    return (sequenceOf(wanted) << INDEX_BITS) | index;
  }
  if (<i32>index <= namespace.lastIndex && ++namespace.sequence == SEQUENCE_LIMIT) namespace.sequence = 0;
  namespace.lastIndex = index;
  return (namespace.sequence << INDEX_BITS) | index;
}

/** Sets or clears a slot and brings the bitmaps along. @inline */
function setSlot(namespace: Namespace, index: u32, object: usize): void {
  const leaf = leafAt(namespace, index / LEAF_SLOTS);
  const before = leaf.taken;
  const after = before ^ ((<u64>1) << index);
  put<u64>(addressOf(leaf) + offsetof<Leaf>('taken'), after);
  put<usize>(slotOf(namespace, index) + OBJECTS_OFFSET, object);
  if ((before & after) == 0) flipBit(addressOf(namespace) + OCCUPIED_OFFSET, index / LEAF_SLOTS);
  if ((before | after) == u64.MAX_VALUE) flipBit(addressOf(namespace) + FULL_OFFSET, index / LEAF_SLOTS);
}

/** Preconditions: the object's namespace is being edited; its index is free and has a leaf. @inline */
export function addId(object: IpcObject): void {
  const namespace = homeOf(object);
  const index = indexOf(object.id);
  setSlot(namespace, index, addressOf(object));
  namespace.used++;
  namespace.highestIndex = max(namespace.highestIndex, <i32>index);
}

/** Precondition: the object's namespace is being edited. @inline */
export function removeId(object: IpcObject): void {
  const namespace = homeOf(object);
  const index = indexOf(object.id);
  setSlot(namespace, index, 0);
  if (config().manPage) setTombstone(namespace, index, sequenceOf(object.id) + 1);
  namespace.used--;
  if (<i32>index == namespace.highestIndex) namespace.highestIndex = highestTaken(namespace, index);
}
