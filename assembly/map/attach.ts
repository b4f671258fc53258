// shmat(2). Precondition throughout: the lock is held.

import { missingIdError } from '../ipc/directory';
import { MAY_EXECUTE, MAY_READ, MAY_WRITE, mayAccess } from '../ipc/permissions';
import { addressLimit, attachAlignment, chooseAddress, lowestAddress } from '../mm/placement';
import { dataOf, lengthOf, Region } from '../mm/region';
import { attachTagFor, MAY_BECOME_WRITABLE, PROT_MASK } from '../mm/space';
import { overlapsMapping } from '../mm/tree';
import { PROT_EXEC, PROT_READ, PROT_WRITE, SHM_EXEC, SHM_RDONLY, SHM_REMAP, SHM_RND } from '../shared/constants';
import { EACCES, EINVAL, ENOMEM, EPERM } from '../shared/errno';
import { emit } from '../shared/host';
import { Table } from '../shared/protocol';
import { addressOf, config } from '../store/layout';
import { hasRoom } from '../store/pool';
import { intend, Operation } from '../sync/intent';
import { growthFromUnmapping, unmapRange } from './detach';
import { noteAttach } from './backing';
import { addMapping } from './mappings';
import { Attacher, regionOf, SegmentTable, segmentWithId } from '../shm/records';
import { destroySegment, isDoomed } from '../shm/segment';

/** @inline */
function mappingFlagsFor(flags: i32): u32 {
  return (
    (flags & SHM_RDONLY ? PROT_READ : PROT_READ | PROT_WRITE | MAY_BECOME_WRITABLE) | (flags & SHM_EXEC ? PROT_EXEC : 0)
  );
}

/** @inline */
function accessFor(flags: i32): u32 {
  const execute = flags & SHM_EXEC && !config().manPage ? MAY_EXECUTE : 0;
  return (flags & SHM_RDONLY ? MAY_READ : MAY_READ | MAY_WRITE) | execute;
}

/** Returns `start`, or -errno if the caller cannot have that range. */
function claimRange(who: Attacher, start: u64, length: u64, flags: i32): i64 {
  const end = start + length;
  if (!(flags & SHM_REMAP) && (end < start || overlapsMapping(who.space, start, end))) return -EINVAL;
  if (end < start || end > addressLimit(who.space.abi)) return -ENOMEM;
  if (start < lowestAddress(who.space.abi)) return -EPERM;
  return hasRoom(Table.Mappings, 1 + growthFromUnmapping(who.space, start, end)) ? start : -ENOMEM;
}

/** @inline */
function findRange(who: Attacher, length: u64): i64 {
  const start = hasRoom(Table.Mappings) ? chooseAddress(who.space, length) : 0;
  return start ? start : -ENOMEM;
}

/** Precondition: the attach is counted, which keeps the segment alive if this replaces its last mapping. */
export function finishAttach(who: Attacher, region: Region, start: u64, flags: i32): void {
  const end = start + lengthOf(region);
  if (flags & SHM_REMAP) unmapRange(who, start, end);
  addMapping(who, region, start, end, dataOf(region), mappingFlagsFor(flags) | attachTagFor(start));
}

/**
 * Returns the address or -errno. A `rehearsal` maps nothing and emits the length and protection, so that the
 * embedder can be asked first. @inline
 */
export function attachSegment(
  who: Attacher,
  table: SegmentTable,
  id: i32,
  address: u64,
  flags: i32,
  rehearsal: bool,
): i64 {
  const rounded = address & ~(attachAlignment(who.space.abi) - 1);
  if (id < 0 || (rounded != address && !(flags & SHM_RND)) || (rounded == 0 && flags & SHM_REMAP)) return -EINVAL;
  const segment = segmentWithId(table, id);
  if (!segment) return -missingIdError(table, id);
  if (!mayAccess(who, segment, accessFor(flags))) return -EACCES;

  const region = regionOf(segment);
  const start = address ? claimRange(who, rounded, lengthOf(region), flags) : findRange(who, lengthOf(region));
  if (start < 0) {
    // Linux has counted the attach by now, so under shm_rmid_forced the failure is a last detach.
    if (isDoomed(segment)) destroySegment(segment);
  } else if (rehearsal) {
    emit(<f64>lengthOf(region));
    emit(mappingFlagsFor(flags) & PROT_MASK);
  } else {
    const stated = intend(Operation.Attach, addressOf(who), addressOf(region));
    stated.start = start;
    stated.flags = flags;
    noteAttach(segment, who);
    finishAttach(who, region, start, flags);
  }
  return start;
}
