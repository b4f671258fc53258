// From name to object. As with /dev/shm, there is one directory for all IPC namespaces. The lock is held throughout.

import { allocateRecord, freeBlock } from '../mm/blocks';
import { emit } from '../shared/host';
import { Origin } from '../shared/protocol';
import { bucketFor, chain, unchain } from '../store/hash';
import { edit } from '../store/journal';
import { addressOf, config } from '../store/layout';
import { MemoryObject, nameOf, noteUntidy, objectRoots } from './records';

const NAME_BUCKETS: u32 = 8192;

/** @inline */
export function hashOf(name: usize, length: u32): u32 {
  let hash = config().hashSeed;
  for (let i: u32 = 0; i < length; i++) hash = rotl<u32>((hash ^ load<u8>(name + i)) * 0x9e3779b1, 13);
  return hash;
}

/** @inline */
function bucketOf(hash: u32): usize {
  return bucketFor(objectRoots().buckets, NAME_BUCKETS, 0, hash);
}

/** @inline */
export function objectNamed(name: usize, length: u32): MemoryObject | null {
  if (!objectRoots().named) return null;
  const hash = hashOf(name, length);
  let object = changetype<MemoryObject | null>(load<usize>(bucketOf(hash)));
  while (object && (object.hash != hash || object.nameLength != length || memory.compare(nameOf(object), name, length)))
    object = object.link;
  return object;
}

/** Returns false if there is no room. Preconditions: `object` is new; its name is free. */
export function addName(object: MemoryObject): bool {
  const roots = edit(objectRoots());
  if (!roots.named) roots.buckets = addressOf(allocateRecord<MemoryObject>(NAME_BUCKETS * 4));
  if (!roots.buckets) return false;
  roots.named++;
  object.hash = hashOf(nameOf(object), object.nameLength);
  chain(bucketOf(object.hash), object);
  return true;
}

export function removeName(object: MemoryObject): void {
  const roots = edit(objectRoots());
  unchain(bucketOf(object.hash), object);
  edit(object).origin = Origin.Unlinked;
  noteUntidy(object);
  if (--roots.named > 0) return;
  freeBlock(roots.buckets);
  roots.buckets = 0;
}

/** Its length, and then its bytes. */
export function emitName(object: MemoryObject): void {
  emit(object.nameLength);
  for (let i: u32 = 0; i < object.nameLength; i++) emit(load<u8>(nameOf(object) + i));
}
