// An IPC namespace with a table for each kind of object.
//
//   | Namespace | sets | queues | segments |

import { dropLeaves, objectAt } from '../ipc/directory';
import { allocateNamespace, firstDeadNamespace, freeNamespace, Namespace } from '../ipc/namespace';
import { IdTable } from '../ipc/records';
import { destroyQueue } from '../msg/control';
import { initQueueTable, Queue, QueueTable } from '../msg/records';
import { destroySet } from '../sem/control';
import { initSetTable, SemaphoreSet, SetTable } from '../sem/records';
import { ObjectKind, Table } from '../shared/protocol';
import { initSegmentTable, Segment, SEGMENT_TABLE_SIZE, SegmentTable, setForceRemoval } from '../shm/records';
import { destroySegment } from '../shm/segment';
import { addressOf } from '../store/layout';
import { slotAt } from '../store/pool';
import { checkpoint, fulfil } from '../sync/intent';
import { UserNamespace } from '../user/accounts';

const SETS_OFFSET: usize = 16;
const QUEUES_OFFSET: usize = SETS_OFFSET + offsetof<SetTable>();
const SEGMENTS_OFFSET: usize = QUEUES_OFFSET + offsetof<QueueTable>();
export const NAMESPACE_SIZE: usize = SEGMENTS_OFFSET + SEGMENT_TABLE_SIZE;

/** @inline */
export function segmentsIn(namespace: Namespace): SegmentTable {
  return changetype<SegmentTable>(addressOf(namespace) + SEGMENTS_OFFSET);
}

/** @inline */
export function setsIn(namespace: Namespace): SetTable {
  return changetype<SetTable>(addressOf(namespace) + SETS_OFFSET);
}

/** @inline */
export function queuesIn(namespace: Namespace): QueueTable {
  return changetype<QueueTable>(addressOf(namespace) + QUEUES_OFFSET);
}

export function tableIn(namespace: Namespace, kind: ObjectKind): IdTable {
  if (kind == ObjectKind.sem) return setsIn(namespace);
  if (kind == ObjectKind.msg) return queuesIn(namespace);
  return segmentsIn(namespace);
}

/** The first to be made, and never freed. @inline */
export function initialNamespace(): Namespace {
  return slotAt<Namespace>(Table.IpcNamespaces, 0);
}

/** Returns it with one reference. Precondition: there is room. */
export function createNamespace(governor: UserNamespace): Namespace {
  const namespace = allocateNamespace(governor);
  initSegmentTable(segmentsIn(namespace), namespace);
  initSetTable(setsIn(namespace), namespace);
  initQueueTable(queuesIn(namespace), namespace);
  return namespace;
}

function emptyTable(table: IdTable, kind: ObjectKind): void {
  while (table.used > 0) {
    const object = objectAt(table, table.highestIndex);
    if (kind == ObjectKind.shm) destroySegment(changetype<Segment>(object));
    if (kind == ObjectKind.sem) destroySet(changetype<SemaphoreSet>(object));
    if (kind == ObjectKind.msg) destroyQueue(changetype<Queue>(object));
    checkpoint();
  }
}

/** Ends the namespaces that lost their last reference. The list of them is its own record of what is left to do. */
export function sweepNamespaces(): void {
  fulfil();
  for (let namespace = firstDeadNamespace(); namespace; namespace = firstDeadNamespace()) {
    for (let kind = ObjectKind.shm; kind <= ObjectKind.msg; kind++) emptyTable(tableIn(namespace, kind), kind);
    dropLeaves(segmentsIn(namespace));
    setForceRemoval(segmentsIn(namespace), 0);
    freeNamespace(namespace);
    checkpoint();
  }
}
