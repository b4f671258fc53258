// From addresses to offsets in the linear memory.

import { emit } from '../shared/host';
import { PageState } from '../shared/protocol';
import { PAGE_SHIFT } from '../store/layout';
import { touchPages } from './pages';
import { AddressSpace, backedEnd, isAlias, Mapping, permits, protectionAllows } from './space';
import { endOfRun, exposePages, stateOfPage } from './states';
import { mappingAt } from './tree';

/** @inline */
export function offsetIn(mapping: Mapping, address: u64): usize {
  return mapping.data + <usize>(address - mapping.start);
}

/** The first address of `[start, end)` that cannot be accessed; `end` if all can. Precondition: the lock is held. */
export function firstFault(space: AddressSpace, start: u64, end: u64, write: bool): u64 {
  let address = start;
  while (address < end) {
    const mapping = mappingAt(space, address);
    if (!mapping || !protectionAllows(mapping, write)) return address;
    // An emulator may not have heard yet that an object has shrunk, and one guest's SIGBUS must not end them all.
    if (backedEnd(mapping) < mapping.end && !isAlias(mapping.flags)) return min(end, max(address, backedEnd(mapping)));
    address = mapping.end;
  }
  return end;
}

/** What lies past an object's end, or in a segment that has been destroyed, is not accounted for. */
function touchAliased(mapping: Mapping, first: u32, end: u32): void {
  const backed = mapping.region.totals ? <u32>(offsetIn(mapping, backedEnd(mapping) - 1) >> PAGE_SHIFT) + 1 : 0;
  exposePages(first, end);
  if (first < backed) touchPages(mapping.region, first, min(end, backed));
}

/**
 * Touches the pages of `[start, end)`. Returns the range's offset if it lies in one mapping, else 0. With `listed`,
 * emits the offset and length of the part in each mapping. Preconditions: the lock is held; all of it can be accessed.
 */
export function touchRange(space: AddressSpace, start: u64, end: u64, listed: bool): usize {
  let whole: usize = 0;
  for (let address = start; address < end;) {
    const mapping = changetype<Mapping>(mappingAt(space, address));
    const offset = offsetIn(mapping, address);
    const length = <u32>(min(end, mapping.end) - address);
    const endPage = <u32>((offset + length - 1) >> PAGE_SHIFT) + 1;
    if (isAlias(mapping.flags)) touchAliased(mapping, <u32>(offset >> PAGE_SHIFT), endPage);
    else touchPages(mapping.region, <u32>(offset >> PAGE_SHIFT), endPage);
    if (listed) {
      emit(<f64>offset);
      emit(length);
    }
    if (length == end - start) whole = offset;
    address += length;
  }
  return whole;
}

/** The offset of `length` bytes, if they are accessible, resident and in one mapping; else 0. For readers. @inline */
export function peekResident(space: AddressSpace, address: u64, length: u32, write: bool): usize {
  const mapping = mappingAt(space, address);
  return mapping ? peekIn(mapping, address, length, write) : 0;
}

/** `peekResident`, given the mapping that holds `address`. @inline */
export function peekIn(mapping: Mapping, address: u64, length: u32, write: bool): usize {
  if (!permits(mapping, write)) return 0;
  const offset = offsetIn(mapping, address);
  const first = <u32>(offset >> PAGE_SHIFT);
  if (length == 1) return stateOfPage(first) == PageState.Resident ? offset : 0;
  if (address + length > mapping.end) return 0;
  const end = <u32>((offset + length - 1) >> PAGE_SHIFT) + 1;
  return endOfRun(first, end, PageState.Resident) == end ? offset : 0;
}
