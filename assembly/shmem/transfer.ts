// pread(2) and pwrite(2). The bytes are the call's output or input. Precondition throughout: the lock is held.

import { touchPages } from '../mm/pages';
import { dataOf, startOf } from '../mm/region';
import { F_SEAL_GROW } from '../shared/constants';
import { EFBIG, ENOSPC, EPERM } from '../shared/errno';
import { deliverBytes, fetchBytes } from '../shared/host';
import { edit, rollBack } from '../store/journal';
import { PAGE_SHIFT, pagesFor } from '../store/layout';
import { fulfil, intent } from '../sync/intent';
import { sync } from '../sync/state';
import { chunkFrom, endOf, placeOf, provide } from './chunks';
import { WRITE_SEALS } from './permissions';
import { Chunk, LARGEST_SIZE, limitOf, MemoryObject, noteChange } from './records';
import { resize } from './size';

/** Between steps, the threads that wait for the lock see that this one is alive. */
const STEP: u64 = 1 << 20;
/** So much at the start of the memory is zeros in every build. */
const ZEROS: u64 = 2048;
/** An object that writes keep lengthening gets room for as much again, up to this many pages. */
const MOST_AHEAD: u32 = 1024;

function stepIn(chunk: Chunk, at: u64, end: u64): u32 {
  sync().heartbeat++;
  return <u32>min(STEP, min(end, (<u64>endOf(chunk)) << PAGE_SHIFT) - at);
}

function offsetIn(chunk: Chunk, at: u64): usize {
  return dataOf(chunk) + <usize>(at - startOf(chunk));
}

/** Touches no page. */
export function readObject(object: MemoryObject, position: u64, length: u32): i32 {
  const end = max(position, min(position + length, object.size));
  for (let at = position; at < end;) {
    const chunk = chunkFrom(object, <u32>(at >> PAGE_SHIFT));
    const isHole = !chunk || startOf(chunk) > at;
    const step = isHole ? <u32>min(ZEROS, (chunk ? min(end, startOf(chunk)) : end) - at) : stepIn(chunk!, at, end);
    deliverBytes(isHole ? 0 : offsetIn(chunk!, at), step, <u32>(at - position));
    at += step;
  }
  return <i32>(end - position);
}

export function writeObject(object: MemoryObject, position: u64, length: u32): i32 {
  const end = position + length;
  if (length == 0) return 0;
  if (end > LARGEST_SIZE) return -EFBIG;
  if (object.seals & WRITE_SEALS || (object.seals & F_SEAL_GROW && end > object.size)) return -EPERM;
  fulfil();
  const limit = limitOf(object);
  const wanted = end > object.size ? limit + min(limit, MOST_AHEAD) : limit;
  if (!provide(object, <u32>(position >> PAGE_SHIFT), <u32>pagesFor(end), wanted)) {
    rollBack();
    return -ENOSPC;
  }
  noteChange(object);
  edit(object).mtime = object.ctime = intent().now;
  if (end > object.size) resize(object, end);
  fulfil();
  for (let at = position; at < end;) {
    const page = <u32>(at >> PAGE_SHIFT);
    const chunk = changetype<Chunk>(chunkFrom(object, page));
    const step = stepIn(chunk, at, end);
    touchPages(chunk, placeOf(chunk, page), placeOf(chunk, <u32>pagesFor(at + step)));
    fetchBytes(offsetIn(chunk, at), step, <u32>(at - position));
    at += step;
  }
  return length;
}
