// The numbers behind /proc/sysvipc, /proc/PID/maps and `pageStates`. Precondition throughout: the lock is held.

import { missingIdError, objectAt } from '../ipc/directory';
import { MAY_READ, mayAccess } from '../ipc/permissions';
import { IdTable, IpcObject } from '../ipc/records';
import { inodeBehind, objectOf, shmidOf } from '../map/backing';
import { isPart, pagesOf } from '../mm/region';
import { AddressSpace, isAlias, Mapping, offsetOf, PROT_MASK } from '../mm/space';
import { stateOfPage } from '../mm/states';
import { firstMapping, nextMapping } from '../mm/tree';
import { Queue } from '../msg/records';
import { SemaphoreSet } from '../sem/records';
import { PAGE_SIZE } from '../shared/constants';
import { EACCES, EINVAL } from '../shared/errno';
import { emit } from '../shared/host';
import { ObjectKind } from '../shared/protocol';
import { regionOf, Segment, segmentOf, SegmentTable, segmentWithId } from '../shm/records';
import { emitName } from '../shmem/names';
import { Credentials } from '../user/credentials';
import { IdKind, shownId } from '../user/idmaps';

function emitIdentity(object: IpcObject): void {
  emit(object.key);
  emit(object.id);
  emit(object.mode);
}

function emitOwners(who: Credentials, object: IpcObject): void {
  emit(shownId(who.userNamespace, IdKind.User, object.uid));
  emit(shownId(who.userNamespace, IdKind.Group, object.gid));
  emit(shownId(who.userNamespace, IdKind.User, object.cuid));
  emit(shownId(who.userNamespace, IdKind.Group, object.cgid));
}

function emitSegment(who: Credentials, segment: Segment): void {
  const region = regionOf(segment);
  emit(region.size);
  emit(segment.cpid);
  emit(segment.lpid);
  emit(segment.nattch);
  emitOwners(who, segment);
  emit(<f64>segment.atime);
  emit(<f64>segment.dtime);
  emit(<f64>segment.ctime);
  emit(<f64>region.resident * PAGE_SIZE);
  emit(<f64>region.swapped * PAGE_SIZE);
}

function emitSet(who: Credentials, set: SemaphoreSet): void {
  emit(set.count);
  emitOwners(who, set);
  emit(<f64>set.otime);
  emit(<f64>set.ctime);
}

function emitQueue(who: Credentials, queue: Queue): void {
  emit(queue.bytes);
  emit(queue.count);
  emit(queue.lspid);
  emit(queue.lrpid);
  emitOwners(who, queue);
  emit(<f64>queue.stime);
  emit(<f64>queue.rtime);
  emit(<f64>queue.ctime);
}

/** Emits each object's columns in the order of its file in /proc/sysvipc. */
export function listObjects(who: Credentials, table: IdTable, kind: ObjectKind): void {
  for (let index = 0; index <= table.highestIndex; index++) {
    const object = objectAt(table, index);
    if (!object) continue;
    emitIdentity(object);
    if (kind == ObjectKind.shm) emitSegment(who, changetype<Segment>(object));
    if (kind == ObjectKind.sem) emitSet(who, changetype<SemaphoreSet>(object));
    if (kind == ObjectKind.msg) emitQueue(who, changetype<Queue>(object));
  }
}

/** Emits the state of each page of a segment, or returns -errno as IPC_STAT would. */
export function listPages(who: Credentials, table: SegmentTable, id: i32): i32 {
  if (id < 0) return -EINVAL;
  const segment = segmentWithId(table, id);
  if (!segment) return -missingIdError(table, id);
  if (!mayAccess(who, segment, MAY_READ)) return -EACCES;
  const region = regionOf(segment);
  for (let page: u32 = 0; page < pagesOf(region); page++) emit(stateOfPage(region.firstPage + page));
  return 0;
}

/** Emits its start, end, protection, offset and segment's id. */
export function emitMapping(mapping: Mapping): void {
  emit(<f64>mapping.start);
  emit(<f64>mapping.end);
  emit(mapping.flags & PROT_MASK);
  emit(<f64>offsetOf(mapping));
  emit(shmidOf(mapping.region));
}

/** After each mapping comes its segment's key, or its object's inode, origin and name. */
export function listMappings(space: AddressSpace): void {
  for (let mapping = firstMapping(space); mapping; mapping = nextMapping(space, mapping!)) {
    if (isAlias(mapping.flags)) continue;
    emitMapping(mapping);
    emit(isPart(mapping.region) ? inodeBehind(mapping.region) : <u32>segmentOf(mapping).originalKey);
    if (!isPart(mapping.region)) continue;
    emit(objectOf(mapping.region).origin);
    emitName(objectOf(mapping.region));
  }
}
