// shmat(2). Precondition throughout: the lock is held.

import { missingIdError } from '../ipc/ids';
import { MAY_EXECUTE, MAY_READ, MAY_WRITE, mayAccess } from '../ipc/permissions';
import { addressLimit, attachAlignment, chooseAddress, lowestAddress } from '../mm/space';
import { MAY_BECOME_WRITABLE, overlapsMapping, PROT_MASK } from '../mm/tree';
import { PROT_EXEC, PROT_READ, PROT_WRITE, SHM_EXEC, SHM_RDONLY, SHM_REMAP, SHM_RND } from '../shared/constants';
import { EACCES, EINVAL, ENOMEM, EPERM } from '../shared/errno';
import { Table } from '../shared/protocol';
import { addressOf, config } from '../store/layout';
import { hasRoom } from '../store/pool';
import { intend, Operation } from '../sync/intent';
import { Task } from '../task/task';
import { emit } from '../host';
import { growthFromUnmapping, unmapRange } from './detach';
import { addMapping, noteAttach } from './mappings';
import { dataOf, destroySegment, isDoomed, lengthOf, Segment, segmentWithId } from './segment';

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
function claimRange(task: Task, start: u64, length: u64, flags: i32): i64 {
  const end = start + length;
  if (!(flags & SHM_REMAP) && (end < start || overlapsMapping(task, start, end))) return -EINVAL;
  if (end < start || end > addressLimit(task.abi)) return -ENOMEM;
  if (start < lowestAddress(task.abi)) return -EPERM;
  return hasRoom(Table.Mappings, 1 + growthFromUnmapping(task, start, end)) ? start : -ENOMEM;
}

/** @inline */
function findRange(task: Task, length: u64): i64 {
  const start = hasRoom(Table.Mappings) ? chooseAddress(task, length) : 0;
  return start ? start : -ENOMEM;
}

/** Precondition: the attach is counted, which keeps the segment alive if this replaces its last mapping. */
export function finishAttach(task: Task, segment: Segment, start: u64, flags: i32): void {
  const end = start + lengthOf(segment);
  if (flags & SHM_REMAP) unmapRange(task, start, end);
  addMapping(task, segment, start, end, dataOf(segment), mappingFlagsFor(flags));
}

/**
 * Returns the address or -errno. A `rehearsal` maps nothing and emits the length and protection, so that the
 * embedder can be asked first. @inline
 */
export function attachSegment(task: Task, id: i32, address: u64, flags: i32, rehearsal: bool): i64 {
  const rounded = address & ~(attachAlignment(task.abi) - 1);
  if (id < 0 || (rounded != address && !(flags & SHM_RND)) || (rounded == 0 && flags & SHM_REMAP)) return -EINVAL;
  const segment = segmentWithId(task.namespace, id);
  if (!segment) return -missingIdError(task.namespace, id);
  if (!mayAccess(task, segment, accessFor(flags))) return -EACCES;

  const start = address ? claimRange(task, rounded, lengthOf(segment), flags) : findRange(task, lengthOf(segment));
  if (start < 0) {
    // Linux has counted the attach by now, so under shm_rmid_forced the failure is a last detach.
    if (isDoomed(segment)) destroySegment(segment);
  } else if (rehearsal) {
    emit(<f64>lengthOf(segment));
    emit(mappingFlagsFor(flags) & PROT_MASK);
  } else {
    const stated = intend(Operation.Attach, addressOf(task), addressOf(segment));
    stated.start = start;
    stated.flags = flags;
    noteAttach(segment, task);
    finishAttach(task, segment, start, flags);
  }
  return start;
}
