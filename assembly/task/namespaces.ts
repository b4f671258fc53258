// An IPC namespace with a table for each kind of object.
//
//   | Namespace | segments |

import { allocateNamespace, firstDeadNamespace, freeNamespace, Namespace } from '../ipc/namespace';
import { Table } from '../shared/protocol';
import { initSegmentTable, SEGMENT_TABLE_SIZE, SegmentTable } from '../shm/records';
import { emptySegmentTable } from '../shm/sweep';
import { addressOf } from '../store/layout';
import { slotAt } from '../store/pool';
import { checkpoint, fulfil } from '../sync/intent';
import { UserNamespace } from '../user/accounts';

const SEGMENTS_OFFSET: usize = 16;
export const NAMESPACE_SIZE: usize = SEGMENTS_OFFSET + SEGMENT_TABLE_SIZE;

/** @inline */
export function segmentsIn(namespace: Namespace): SegmentTable {
  return changetype<SegmentTable>(addressOf(namespace) + SEGMENTS_OFFSET);
}

/** The first to be made, and never freed. @inline */
export function initialNamespace(): Namespace {
  return slotAt<Namespace>(Table.IpcNamespaces, 0);
}

/** Returns it with one reference. Precondition: there is room. */
export function createNamespace(governor: UserNamespace): Namespace {
  const namespace = allocateNamespace(governor);
  initSegmentTable(segmentsIn(namespace), namespace);
  return namespace;
}

/** Ends the namespaces that lost their last reference. The list of them is its own record of what is left to do. */
export function sweepNamespaces(): void {
  fulfil();
  for (let namespace = firstDeadNamespace(); namespace; namespace = firstDeadNamespace()) {
    emptySegmentTable(segmentsIn(namespace));
    freeNamespace(namespace);
    checkpoint();
  }
}
