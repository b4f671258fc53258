// The numbers behind /proc/sysvipc/shm, /proc/PID/maps and `pageStates`. Precondition throughout: the lock is held.

import { emit } from '../host';
import { missingIdError, objectAt } from '../ipc/ids';
import { MAY_READ, mayAccess } from '../ipc/permissions';
import { stateOfPage } from '../mm/pages';
import { firstEndingAbove, PROT_MASK } from '../mm/tree';
import { PAGE_SIZE } from '../shared/constants';
import { EACCES, EINVAL } from '../shared/errno';
import { offsetOf } from '../shm/mappings';
import { pagesOf, Segment, segmentWithId } from '../shm/segment';
import { Task } from '../task/task';
import { IdKind, shownId } from '../task/userns';

/** Emits each segment's columns in the order of /proc/sysvipc/shm. */
export function listSegments(task: Task): void {
  const viewer = task.userNamespace;
  for (let index = 0; index <= task.namespace.highestIndex; index++) {
    const segment = changetype<Segment | null>(objectAt(task.namespace, index));
    if (!segment) continue;
    emit(segment.key);
    emit(segment.id);
    emit(segment.mode);
    emit(segment.size);
    emit(segment.cpid);
    emit(segment.lpid);
    emit(segment.nattch);
    emit(shownId(viewer, IdKind.User, segment.uid));
    emit(shownId(viewer, IdKind.Group, segment.gid));
    emit(shownId(viewer, IdKind.User, segment.cuid));
    emit(shownId(viewer, IdKind.Group, segment.cgid));
    emit(<f64>segment.atime);
    emit(<f64>segment.dtime);
    emit(<f64>segment.ctime);
    emit(<f64>segment.resident * PAGE_SIZE);
    emit(<f64>segment.swapped * PAGE_SIZE);
  }
}

/** Emits the state of each page of a segment, or returns -errno as IPC_STAT would. */
export function listPages(task: Task, id: i32): i32 {
  if (id < 0) return -EINVAL;
  const segment = segmentWithId(task.namespace, id);
  if (!segment) return -missingIdError(task.namespace, id);
  if (!mayAccess(task, segment, MAY_READ)) return -EACCES;
  for (let page: u32 = 0; page < pagesOf(segment); page++) emit(stateOfPage(segment.firstPage + page));
  return 0;
}

/** Emits start, end, protection, offset, id and key of each mapping, lowest first. */
export function listMappings(task: Task): void {
  for (let mapping = firstEndingAbove(task, 0); mapping; mapping = firstEndingAbove(task, mapping!.end)) {
    emit(<f64>mapping.start);
    emit(<f64>mapping.end);
    emit(mapping.flags & PROT_MASK);
    emit(<f64>offsetOf(mapping));
    emit(mapping.segment.id);
    emit(<u32>mapping.segment.originalKey);
  }
}
