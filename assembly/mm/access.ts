// From a process's addresses to offsets in the linear memory. An access to resident pages takes no lock.

import { emit, raise } from '../host';
import { PROT_READ, PROT_WRITE } from '../shared/constants';
import { Failure, PageState } from '../shared/protocol';
import { PAGE_SHIFT } from '../store/layout';
import { callerSettled, readEpoch, retry } from '../sync/reader';
import { beginAs, commit } from '../sync/transaction';
import { Task } from '../task/task';
import { endOfRun, stateOfPage, touchPages } from './pages';
import { Mapping, mappingAt } from './tree';

/** Hardware that can write a page can read it. @inline */
export function permits(mapping: Mapping, write: bool): bool {
  return (mapping.flags & (write ? PROT_WRITE : PROT_READ | PROT_WRITE)) != 0;
}

/** @inline */
function offsetIn(mapping: Mapping, address: u64): usize {
  return mapping.data + <usize>(address - mapping.start);
}

/** The first address of `[start, end)` that cannot be accessed; `end` if all can. Precondition: the lock is held. */
export function firstFault(task: Task, start: u64, end: u64, write: bool): u64 {
  let address = start;
  while (address < end) {
    const mapping = mappingAt(task, address);
    if (!mapping || !permits(mapping, write)) return address;
    address = mapping.end;
  }
  return end;
}

/**
 * Touches the pages of `[start, end)`, or throws with none touched. Returns the range's offset if it lies in one
 * mapping, else 0. With `listed`, emits the offset and length of the part in each mapping.
 */
export function faultIn(task: Task, serial: u32, start: u64, end: u64, write: bool, listed: bool): usize {
  beginAs(task, serial);
  const fault = firstFault(task, start, end, write);
  let whole: usize = 0;
  for (let address = start; fault == end && address < end;) {
    const mapping = changetype<Mapping>(mappingAt(task, address));
    const offset = offsetIn(mapping, address);
    const length = <u32>(min(end, mapping.end) - address);
    touchPages(mapping.segment, <u32>(offset >> PAGE_SHIFT), <u32>((offset + length - 1) >> PAGE_SHIFT) + 1);
    if (listed) {
      emit(<f64>offset);
      emit(length);
    }
    if (length == end - start) whole = offset;
    address += length;
  }
  commit();
  if (fault != end) raise(write ? Failure.WriteFault : Failure.ReadFault, <f64>fault);
  return whole;
}

/** The offset of `length` bytes, if they are accessible, resident and in one mapping; else 0. Unvalidated. @inline */
export function peekResident(task: Task, address: u64, length: u32, write: bool): usize {
  const mapping = mappingAt(task, address);
  if (!mapping || !permits(mapping, write) || address + length > mapping.end) return 0;
  const offset = offsetIn(mapping, address);
  const first = <u32>(offset >> PAGE_SHIFT);
  if (length == 1) return stateOfPage(first) == PageState.Resident ? offset : 0;
  const end = <u32>((offset + length - 1) >> PAGE_SHIFT) + 1;
  return endOfRun(first, end, PageState.Resident) == end ? offset : 0;
}

/** As `peekResident`, validated. Precondition: `length` is not 0. @inline */
export function locateResident(task: Task, serial: u32, address: u64, length: u32, write: bool): usize {
  while (true) {
    const epoch = readEpoch();
    const offset = peekResident(task, address, length, write);
    if (callerSettled(task, serial, epoch)) return offset;
    retry();
  }
}

/** The offset of one byte after touching its page; 0 if it cannot be accessed. */
export function translateAndTouch(task: Task, serial: u32, address: u64, write: bool): usize {
  beginAs(task, serial);
  const mapping = mappingAt(task, address);
  let offset: usize = 0;
  if (mapping && permits(mapping, write)) {
    offset = offsetIn(mapping, address);
    touchPages(mapping.segment, <u32>(offset >> PAGE_SHIFT), <u32>(offset >> PAGE_SHIFT) + 1);
  }
  commit();
  return offset;
}
