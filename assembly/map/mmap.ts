// mmap(2), and the step that it shares with mremap. Precondition throughout: the lock is held.

import { recount } from '../mm/pages';
import { addressLimit, chooseAddress, lowestAddress } from '../mm/placement';
import { AddressSpace, MAY_BECOME_WRITABLE, PINNED, PROT_MASK } from '../mm/space';
import { findFreeRange, overlapsMapping } from '../mm/tree';
import {
  MAP_ANONYMOUS,
  MAP_FIXED,
  MAP_FIXED_NOREPLACE,
  MAP_GROWSDOWN,
  MAP_HUGETLB,
  MAP_LOCKED,
  MAP_NONBLOCK,
  MAP_POPULATE,
  MAP_PRIVATE,
  MAP_SHARED,
  MAP_SHARED_VALIDATE,
  MAP_TYPE,
  PROT_WRITE,
} from '../shared/constants';
import { EACCES, EAGAIN, EBADF, EEXIST, EINVAL, ENOMEM, EOPNOTSUPP, EOVERFLOW, EPERM } from '../shared/errno';
import { emit } from '../shared/host';
import { AbiId, Capability, Origin, Table } from '../shared/protocol';
import { Attacher } from '../shm/records';
import { chunkFrom, copyInto, provideToMap } from '../shmem/chunks';
import { entryOf, handlesOf, objectIn, READS, WRITES } from '../shmem/handles';
import { createObject } from '../shmem/object';
import { WRITE_SEALS } from '../shmem/permissions';
import { createPrivate } from '../shmem/private';
import { Chunk, isPrivate, LARGEST_SIZE, limitOf, MemoryObject, placeholderOf } from '../shmem/records';
import { rollBack } from '../store/journal';
import { addressOf, PAGE_MASK, PAGE_SHIFT, pagesFor } from '../store/layout';
import { hasRoom } from '../store/pool';
import { checkpoint, intend, intent, Operation } from '../sync/intent';
import { capable } from '../user/credentials';
import { mayPin, populate } from './advice';
import { growthFromUnmapping, unmapRange } from './detach';
import { mapChunk } from './objects';

/** On x86-64: an address in the second GiB. */
const MAP_32BIT = 0x40;
/** The flags that MAP_SHARED_VALIDATE lets pass. */
const KNOWN_FLAGS = 0x7c07f9f3;
/** In the intent, beside a mapping's flags: it shows the placeholder. */
const RESERVES: u32 = 1 << 16;

/** Does what the intent says. It can be run again. */
export function carryOutMap(who: Attacher): void {
  const stated = intent();
  const object = changetype<MemoryObject>(stated.subject);
  if (overlapsMapping(who.space, stated.start, stated.end)) unmapRange(who, stated.start, stated.end);
  for (let address = stated.start; address < stated.end;) {
    const page = stated.page + <u32>((address - stated.start) >> PAGE_SHIFT);
    const chunk = stated.flags & RESERVES ? placeholderOf(object) : changetype<Chunk>(chunkFrom(object, page));
    address = mapChunk(who, chunk, page, address, stated.end, stated.flags & ~RESERVES);
    checkpoint();
  }
  if (stated.source < stated.sourceEnd) unmapRange(who, stated.source, stated.sourceEnd);
}

/** A placeholder's mapping keeps its offset in 32 bits, which only that of a shared object needs. */
function onlyReserves(object: MemoryObject, page: u64, length: u64, flags: u32): bool {
  if (isPrivate(object)) return !object.chunks;
  return !(flags & PROT_MASK) && (page << PAGE_SHIFT) + length <= u32.MAX_VALUE;
}

/**
 * Shows an object from `page` on in `[start, end)`, and then unmaps `[source, sourceEnd)`. Without room for that it undoes
 * the call and returns false. Precondition: the call has freed nothing.
 */
export function mapObject(
  who: Attacher,
  operation: Operation,
  object: MemoryObject | null,
  page: u64,
  start: u64,
  end: u64,
  flags: u32,
  source: u64 = 0,
  sourceEnd: u64 = 0,
): bool {
  const reserves = object != null && onlyReserves(object, page, end - start, flags);
  const last = page + ((end - start) >> PAGE_SHIFT);
  intend(Operation.None, 0);
  let pieces = u32(reserves);
  if (object && !reserves && last <= LARGEST_SIZE >> PAGE_SHIFT) pieces = provideToMap(object, <u32>page, <u32>last);
  const splits = growthFromUnmapping(who.space, start, end) + u32(source < sourceEnd);
  if (!pieces || !hasRoom(Table.Mappings, pieces + splits)) {
    rollBack();
    return false;
  }
  const stated = intend(operation, addressOf(who), addressOf(object));
  stated.page = <u32>page;
  stated.start = start;
  stated.end = end;
  stated.flags = flags | (reserves ? RESERVES : 0);
  stated.source = source;
  stated.sourceEnd = sourceEnd;
  carryOutMap(who);
  return true;
}

/** An object for `length` private bytes of zeros, with no pages while nothing may access them. Null if there is no room. */
export function privateZeros(who: Attacher, length: u64, flags: u32): MemoryObject | null {
  if (!(flags & PROT_MASK)) return createObject(who, Origin.Private, 0);
  const chunk = createPrivate(who, Origin.Private, length >> PAGE_SHIFT, length >> PAGE_SHIFT);
  return chunk ? chunk.object : null;
}

function privateCopy(who: Attacher, source: MemoryObject, page: u64, pages: u64): MemoryObject | null {
  const limit = limitOf(source) - min<u64>(page, limitOf(source));
  const chunk = createPrivate(who, Origin.Copied, pages, limit);
  if (!chunk) return null;
  if (limit) copyInto(chunk, 0, source, <u32>page, <u32>(page + min(pages, limit)));
  recount(chunk);
  return chunk.object;
}

function sharedZeros(who: Attacher, length: u64): MemoryObject | null {
  const object = length <= LARGEST_SIZE ? createObject(who, Origin.Anonymous, 0o777) : null;
  if (object) object.size = length;
  return object;
}

/** The address for a new mapping, or -errno. */
function placeFor(space: AddressSpace, address: u64, length: u64, flags: i32): i64 {
  const limit = addressLimit(space.abi);
  if (length > limit) return -ENOMEM;
  if (flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) {
    if (address > limit - length) return -ENOMEM;
    if (address & PAGE_MASK) return -EINVAL;
    if (address < lowestAddress(space.abi)) return -EPERM;
    return flags & MAP_FIXED_NOREPLACE && overlapsMapping(space, address, address + length) ? -EEXIST : address;
  }
  const hint = address & ~PAGE_MASK;
  if (hint >= lowestAddress(space.abi) && hint <= limit - length && !overlapsMapping(space, hint, hint + length))
    return hint;
  const isLow = flags & MAP_32BIT && space.abi == AbiId.x86_64;
  const chosen = isLow
    ? findFreeRange(space, 1 << 30, (<u64>1) << 31, length, PAGE_MASK + 1)
    : chooseAddress(space, length);
  return chosen ? chosen : -ENOMEM;
}

function refuseAnonymous(flags: i32): i32 {
  if ((flags & MAP_TYPE) == MAP_PRIVATE) return 0;
  return (flags & MAP_TYPE) == MAP_SHARED && !(flags & MAP_GROWSDOWN) ? 0 : -EINVAL;
}

function refuseHandle(entry: u32, prot: u32, flags: i32, end: u64): i32 {
  const type = flags & MAP_TYPE;
  if (end > <u64>i64.MAX_VALUE) return -EOVERFLOW;
  if (type == 0 || type > MAP_SHARED_VALIDATE) return -EINVAL;
  if (type == MAP_SHARED_VALIDATE && flags & ~KNOWN_FLAGS) return -EOPNOTSUPP;
  const writes = type != MAP_PRIVATE && (prot & PROT_WRITE) != 0;
  if (!(entry & READS) || (writes && !(entry & WRITES))) return -EACCES;
  if (flags & MAP_GROWSDOWN) return -EINVAL;
  return writes && objectIn(entry).seals & WRITE_SEALS ? -EPERM : 0;
}

/**
 * Returns the address or -errno. A `rehearsal` maps nothing and emits the length, so that the embedder can be asked
 * first.
 */
export function mapPages(
  who: Attacher,
  address: u64,
  size: u64,
  prot: u32,
  flags: i32,
  handle: i32,
  offset: u64,
  rehearsal: bool,
): i64 {
  const entry = flags & MAP_ANONYMOUS ? 0 : entryOf(handlesOf(who), handle);
  if (offset & PAGE_MASK) return -EINVAL;
  if (!entry && !(flags & MAP_ANONYMOUS)) return -EBADF;
  if (flags & MAP_HUGETLB) return entry ? -EINVAL : -ENOMEM;
  if (size == 0) return -EINVAL;
  const length = pagesFor(size) << PAGE_SHIFT;
  const start = length ? placeFor(who.space, address, length, flags) : -ENOMEM;
  if (start < 0) return start;
  if (flags & MAP_LOCKED && !who.memlock && !capable(who, Capability.IpcLock)) return -EPERM;
  if (flags & MAP_LOCKED && !mayPin(who, length)) return -EAGAIN;
  const refusal = entry ? refuseHandle(entry, prot, flags, max(offset, offset + length)) : refuseAnonymous(flags);
  if (refusal) return refusal;
  if (rehearsal) {
    emit(<f64>length);
    return start;
  }

  const opened = objectIn(entry);
  const isShared = (flags & MAP_TYPE) != MAP_PRIVATE;
  const staysReadOnly = entry != 0 && isShared && (!(entry & WRITES) || (opened.seals & WRITE_SEALS) != 0);
  const kept = (prot & PROT_MASK) | (staysReadOnly ? 0 : MAY_BECOME_WRITABLE) | (flags & MAP_LOCKED ? PINNED : 0);
  let object: MemoryObject | null = opened;
  if (!entry) object = isShared ? sharedZeros(who, length) : privateZeros(who, length, kept);
  else if (!isShared) object = privateCopy(who, opened, offset >> PAGE_SHIFT, length >> PAGE_SHIFT);
  const page = object == opened ? offset >> PAGE_SHIFT : 0;
  if (!mapObject(who, Operation.Map, object, page, start, start + length, kept)) return -ENOMEM;
  if (flags & MAP_LOCKED || (flags & (MAP_POPULATE | MAP_NONBLOCK)) == MAP_POPULATE)
    populate(who.space, start, start + length);
  return start;
}
