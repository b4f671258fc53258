// ftruncate(2). Precondition throughout: the lock is held.

import { clearPages } from '../mm/pages';
import { F_SEAL_GROW, F_SEAL_SHRINK, PAGE_SIZE } from '../shared/constants';
import { EFBIG, EPERM } from '../shared/errno';
import { edit, putField, settle } from '../store/journal';
import { addressOf, PAGE_MASK, PAGE_SHIFT, pagesFor, RESIZES_AT } from '../store/layout';
import { firstIn } from '../store/list';
import { fulfil, intend, intent, Operation } from '../sync/intent';
import { chunkFrom, endOf, nextChunk, placeOf } from './chunks';
import { Chunk, chunksOf, LARGEST_SIZE, limitOf, MemoryObject, noteChange, noteUntidy } from './records';

function clearRestOfPage(object: MemoryObject): void {
  const used = <u32>(object.size & PAGE_MASK);
  const page = <u32>(object.size >> PAGE_SHIFT);
  const chunk = used ? chunkFrom(object, page) : null;
  if (chunk && chunk.index <= page) memory.fill((placeOf(chunk, page) << PAGE_SHIFT) + used, 0, PAGE_SIZE - used);
}

/**
 * Follows a change from the size `old`. The pages between the two ends are cleared when it grows too, since an embedder
 * who has not yet heard that it shrank may have written there. It can be run again.
 */
export function finishResize(object: MemoryObject, old: u64): void {
  const first = <u32>pagesFor(min(old, object.size));
  const end = <u32>pagesFor(max(old, object.size));
  if (object.size < old) clearRestOfPage(object);
  for (let chunk = firstIn<Chunk>(chunksOf(object)); chunk && first < end; chunk = nextChunk(chunk!)) {
    putField(chunk, offsetof<Chunk>('limit'), limitOf(object));
    const from = max(first, chunk.index);
    const to = min(end, endOf(chunk));
    if (from < to) clearPages(chunk, placeOf(chunk, from), placeOf(chunk, to));
    if (from < to && chunk.mappings) atomic.add<u32>(RESIZES_AT, 1);
    settle(Operation.Resize);
  }
  if (object.size < old) noteUntidy(object);
  fulfil();
}

export function resize(object: MemoryObject, size: u64): void {
  const old = object.size;
  intend(Operation.Resize, 0, addressOf(object)).start = old;
  noteChange(object);
  edit(object).size = size;
  object.mtime = object.ctime = intent().now;
  settle(Operation.Resize);
  finishResize(object, old);
}

export function truncate(object: MemoryObject, size: u64): i32 {
  if (size > LARGEST_SIZE) return -EFBIG;
  if (size != object.size && object.seals & (size < object.size ? F_SEAL_SHRINK : F_SEAL_GROW)) return -EPERM;
  resize(object, size);
  return 0;
}
