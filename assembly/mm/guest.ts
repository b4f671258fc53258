// Address translation for the one process that an instance is bound to.
//
// The instance remembers the two mappings that it used last. They hold for as long as the process's stamp stays the
// same, since any change to its mappings, and its exit, sets a new one first.

import { PAGE_SIZE } from '../shared/constants';
import { PageState } from '../shared/protocol';
import { PAGE_SHIFT } from '../store/layout';
import { readEpoch, settled } from '../sync/reader';
import { Task } from '../task/task';
import { faultIn, locateResident, permits } from './access';
import { catchUpWithGrowth } from './extents';
import { stateOfPage } from './pages';
import { mappingAt } from './tree';

let task: Task = changetype<Task>(0);
let serial: u32 = 0;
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

export function bindGuest(process: Task, processSerial: u32): void {
  task = process;
  serial = processSerial;
}

function remember(address: u64): void {
  const epoch = readEpoch();
  const stamp = task.stamp;
  const mapping = mappingAt(task, address);
  if (!mapping) return;
  const start = mapping.start;
  const data = mapping.data;
  const length = mapping.end - start;
  const readable = permits(mapping, false) ? length : 0;
  const writable = permits(mapping, true) ? length : 0;
  if (task.serial != serial || !settled(task, epoch) || (stamp == knownStamp && start == newerStart)) return;
  catchUpWithGrowth(<u32>((data + length - 1) >> PAGE_SHIFT));
  olderStart = newerStart;
  olderData = newerData;
  olderReadable = stamp == knownStamp ? newerReadable : 0;
  olderWritable = stamp == knownStamp ? newerWritable : 0;
  newerStart = start;
  newerData = data;
  newerReadable = readable;
  newerWritable = writable;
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
  return usable && task.stamp == knownStamp ? offset : 0;
}

/** Touches a range, or throws. Returns its offset, or 0 if it lies in several mappings. Precondition: it is not empty. */
export function locate(address: u64, length: u32, write: bool): usize {
  let offset = length <= <u32>PAGE_SIZE ? ready(address, length, write) : 0;
  if (offset) return offset;
  offset = locateResident(task, serial, address, length, write);
  if (!offset) offset = faultIn(task, serial, address, address + length, write, false);
  if (offset) catchUpWithGrowth(<u32>((offset + length - 1) >> PAGE_SHIFT));
  remember(address);
  return offset;
}
