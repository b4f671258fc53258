// The quick IPC_STAT hands out only numbers of up to 31 bits, which are small integers in JavaScript. Testing each field
// for that would be a tenth of its time, so it does so only once some segment has had a wider one.

import { regionOf, Segment, shmRoots } from './records';

/** Its ids, times and size, ORed. @inline */
export function bitsOf(segment: Segment): u64 {
  const words = segment.uid | segment.gid | segment.cuid | segment.cgid | regionOf(segment).size;
  return (<u64>words) | segment.atime | segment.dtime | segment.ctime;
}

/** Follows any change to one of those. The mark is never wrong to have, so it needs no undoing. @inline */
export function noteBits(bits: u64): void {
  if (bits >> 31) shmRoots().hasHadWide = 1;
}

/** @inline */
export function isWide(segment: Segment): bool {
  return shmRoots().hasHadWide != 0 && bitsOf(segment) >> 31 != 0;
}
