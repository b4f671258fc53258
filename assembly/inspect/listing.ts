// The numbers behind /proc/sysvipc/shm and /proc/PID/maps. Precondition throughout: the lock is held.

import { emit } from '../host';
import { objectAt } from '../ipc/ids';
import { firstEndingAbove, PROT_MASK } from '../mm/tree';
import { PAGE_SIZE } from '../shared/constants';
import { offsetOf } from '../shm/mappings';
import { Segment } from '../shm/segment';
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
