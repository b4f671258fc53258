// Records whose size or number has no fixed bound: sets, queues, messages, sleepers. They share the extents with
// segment data, and every page goes back as soon as it is empty.
//
//   small   | Slab | block | block | ...  |  one page of blocks of one size, a power of two
//   large   | Slab | block ...            |  as many pages as it takes
//
// A new block may be filled without the journal, provided that the call has freed none since its last checkpoint.

import { PAGE_SIZE } from '../shared/constants';
import { fetchBytes } from '../shared/host';
import { PageState, REPLY_SIZE } from '../shared/protocol';
import { edit, put } from '../store/journal';
import { addressOf, config, PAGE_MASK, PAGE_SHIFT, pagesFor, SLABS_AT } from '../store/layout';
import { append, firstIn, Links, unlink } from '../store/list';
import { reply } from '../sync/threads';
import { allocateExtent, dataLimit, freeExtent } from './extents';
import { setPageStates } from './states';

/** A cache line, so that no two blocks share one. */
const SMALLEST_BLOCK: u32 = 64;
const LARGEST_SMALL_BLOCK: u32 = 1024;
const SLAB_SIZE: u32 = SMALLEST_BLOCK;
/** A list of the slabs with room for each small size, and one of all the others. */
export const SLAB_LISTS: u32 = 6;
const FULL: u32 = SLAB_LISTS - 1;
const SCRATCH_AT: usize = SLABS_AT + SLAB_LISTS * 8;

@unmanaged
export class Slab {
  links: Links;
  blockSize: u32;
  pages: u32;
  used: u32;
  /** Offsets in the page: the first freed block, and the first that has never been used. */
  free: u32;
  frontier: u32;
}

export const SLAB_LINKS: usize = offsetof<Slab>('links');

/** @inline */
export function slabList(index: u32): usize {
  return SLABS_AT + index * 8;
}

/** @inline */
export function slabOf(block: usize): Slab {
  return changetype<Slab>(block & ~(<usize>PAGE_MASK));
}

function listWithRoom(blockSize: u32): usize {
  return slabList(ctz(blockSize / SMALLEST_BLOCK));
}

function listOf(slab: Slab): usize {
  const hasRoom = slab.free != 0 || <u64>slab.frontier + slab.blockSize <= <u64>PAGE_SIZE;
  return hasRoom && slab.blockSize <= LARGEST_SMALL_BLOCK ? listWithRoom(slab.blockSize) : slabList(FULL);
}

function addSlab(blockSize: u32): Slab | null {
  const pages = <u32>pagesFor(SLAB_SIZE + blockSize);
  const first = allocateExtent(pages);
  if (!first) return null;
  setPageStates(first, pages, PageState.Exposed);
  const slab = changetype<Slab>((<usize>first) << PAGE_SHIFT);
  slab.blockSize = blockSize;
  slab.pages = pages;
  slab.used = 0;
  slab.free = 0;
  slab.frontier = SLAB_SIZE;
  append(listOf(slab), slab, SLAB_LINKS);
  return slab;
}

function moveSlab(slab: Slab, from: usize): void {
  if (listOf(slab) == from) return;
  unlink(from, slab, SLAB_LINKS);
  append(listOf(slab), slab, SLAB_LINKS);
}

/** Returns 0 if there is no room. The block holds old data. */
export function allocateBlock(size: u64): usize {
  if (size > (<u64>(dataLimit() - config().firstDataPage)) << PAGE_SHIFT) return 0;
  const small = size <= LARGEST_SMALL_BLOCK;
  const blockSize = small ? 1 << (32 - clz(max(<u32>size, SMALLEST_BLOCK) - 1)) : <u32>size;
  let slab = small ? firstIn<Slab>(listWithRoom(blockSize)) : null;
  if (!slab) slab = addSlab(blockSize);
  if (!slab) return 0;
  const list = listOf(slab);
  edit(slab);
  let block = addressOf(slab) + slab.free;
  if (slab.free) {
    slab.free = load<u32>(block);
    // Its user will overwrite the link, which a rollback needs.
    put<u32>(block, 0);
  } else {
    block += slab.frontier;
    slab.frontier += blockSize;
  }
  slab.used++;
  moveSlab(slab, list);
  return block;
}

/** `allocateBlock`, filled with zeros. */
export function allocateRecord<T>(size: u64 = offsetof<T>()): T | null {
  const block = allocateBlock(size);
  if (block) memory.fill(block, 0, <usize>size);
  return changetype<T | null>(block);
}

export function freeBlock(block: usize): void {
  const slab = edit(slabOf(block));
  const list = listOf(slab);
  if (--slab.used == 0) {
    unlink(list, slab, SLAB_LINKS);
    return freeExtent(<u32>(block >> PAGE_SHIFT), slab.pages);
  }
  put<u32>(block, slab.free);
  slab.free = <u32>(block - addressOf(slab));
  moveSlab(slab, list);
}

/** Copies the call's input to a place that lasts until `dropInput`, even if the thread dies. Returns 0 if there is none. */
export function stageInput(size: u64): usize {
  const at = size <= <u64>REPLY_SIZE ? reply : allocateBlock(size);
  if (at != reply) put<usize>(SCRATCH_AT, at);
  if (at) fetchBytes(at, <u32>size, 0);
  return at;
}

/** @inline */
export function dropInput(): void {
  const block = load<usize>(SCRATCH_AT);
  if (!block) return;
  freeBlock(block);
  put<usize>(SCRATCH_AT, 0);
}
