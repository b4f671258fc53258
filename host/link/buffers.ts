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
