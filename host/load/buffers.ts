// The lists of buffers that reads and writes take.

import { Space } from './space.js';
import { wordAt } from './staging.js';

export const IOVEC_SIZE = 8;
/** Linux's MAX_RW_COUNT. */
export const LARGEST_TRANSFER = 0x7ffff000;

export interface Extent {
  address: number;
  length: number;
}

/** As on Linux, a transfer stops short of the first bad byte, and fails only if that is its first. */
export function usableRanges(space: Space, list: Uint8Array, write: boolean): Extent[] | undefined {
  const ranges: Extent[] = [];
  for (let at = 0; at < list.length; at += IOVEC_SIZE) {
    const address = wordAt(list, at);
    const wanted = wordAt(list, at + 4);
    const length = space.reach(address, wanted, write);
    if (length > 0) ranges.push({ address, length });
    if (length < wanted) return ranges.length > 0 ? ranges : undefined;
  }
  return ranges;
}

export const lengthOf = (extents: Extent[]): number => extents.reduce((sum, { length }) => sum + length, 0);

/** Up to `most` of their bytes, after the first `skipped`. */
export function sliceOf(extents: Extent[], skipped: number, most: number): Extent[] {
  const slice: Extent[] = [];
  for (const { address, length } of extents) {
    const taken = Math.max(Math.min(length - skipped, most), 0);
    if (taken > 0) slice.push({ address: address + skipped, length: taken });
    skipped = Math.max(skipped - length, 0);
    most -= taken;
  }
  return slice;
}

/** Views of their bytes, until the program next runs. */
export function piecesOf(space: Space, extents: Extent[]): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  for (const { address, length } of extents) for (const piece of space.pieces(address, length)) pieces.push(piece);
  return pieces;
}

/** Copies their bytes into one array. */
export function gather(space: Space, extents: Extent[], into: Uint8Array): Uint8Array {
  extents.reduce((at, { address, length }) => (into.set(space.read(address, length), at), at + length), 0);
  return into;
}

/** Copies bytes to as many of them as it takes. */
export function scatter(space: Space, bytes: Uint8Array, extents: Extent[]): void {
  let at = 0;
  for (const { address, length } of sliceOf(extents, 0, bytes.length))
    space.write(address, bytes.subarray(at, (at += length)));
}
