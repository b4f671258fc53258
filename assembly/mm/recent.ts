// The two mappings that this instance used last. They hold for as long as their address space's stamp stays the same,
// since any change to its mappings, and a process's leaving it, sets a new one first.

import { PageState } from '../shared/protocol';
import { settled } from '../store/epoch';
import { PAGE_SHIFT } from '../store/layout';
import { catchUpWithGrowth } from './extents';
import { AddressSpace, permits } from './space';
import { stateOfPage } from './states';
import { mappingAt } from './tree';

let space: AddressSpace = changetype<AddressSpace>(0);
let knownStamp: u64 = 0;

// For each: its first address, that address's offset, and how many bytes may be read and written.
let newerStart: u64 = 0;
let newerData: usize = 0;
let newerReadable: u64 = 0;
let newerWritable: u64 = 0;
let olderStart: u64 = 0;
let olderData: usize = 0;
let olderReadable: u64 = 0;
let olderWritable: u64 = 0;

export function forget(): void {
  newerReadable = newerWritable = olderReadable = olderWritable = knownStamp = 0;
}

/** Precondition: `current` was the process's own after `epoch` was noted, and the program's table lists the region. */
export function remember(current: AddressSpace, address: u64, epoch: u64): void {
  const stamp = current.stamp;
  const mapping = mappingAt(current, address);
  if (!mapping) return;
  const start = mapping.start;
  const data = mapping.data;
  const length = mapping.end - start;
  const readable = permits(mapping, false) ? length : 0;
  const writable = permits(mapping, true) ? length : 0;
  const unchanged = current == space && stamp == knownStamp;
  if (!settled(current, epoch) || (unchanged && start == newerStart)) return;
  catchUpWithGrowth(<u32>((data + length - 1) >> PAGE_SHIFT));
  olderStart = newerStart;
  olderData = newerData;
  olderReadable = unchanged ? newerReadable : 0;
  olderWritable = unchanged ? newerWritable : 0;
  newerStart = start;
  newerData = data;
  newerReadable = readable;
  newerWritable = writable;
  space = current;
  knownStamp = stamp;
}

/** The offset of a value in one resident page of a remembered mapping; else 0. Precondition: `size` is from 1 to a page. @inline */
export function ready(address: u64, size: u32, write: bool): usize {
  let offset: usize = 0;
  if ((write ? newerWritable : newerReadable) > address - newerStart)
    offset = newerData + <usize>(address - newerStart);
  else if ((write ? olderWritable : olderReadable) > address - olderStart)
    offset = olderData + <usize>(address - olderStart);
  // Page 0 is never resident.
  const page = <u32>(offset >> PAGE_SHIFT);
  const usable = page == <u32>((offset + size - 1) >> PAGE_SHIFT) && stateOfPage(page) == PageState.Resident;
  return usable && space.stamp == knownStamp ? offset : 0;
}
