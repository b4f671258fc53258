// Destroying segments in bulk: under shm_rmid_forced, and when a namespace ends.

import { dropLeaf, leafAt, LEAVES, objectAt } from '../ipc/ids';
import { freeNamespace, Namespace } from '../ipc/namespace';
import { Table } from '../shared/protocol';
import { addressOf } from '../store/layout';
import { slotAt, slotCount } from '../store/pool';
import { roots } from '../store/roots';
import { checkpoint, fulfil } from '../sync/intent';
import { edit } from '../sync/journal';
import { Task } from '../task/task';
import { destroySegment, isDoomed, isOrphan, Segment } from './segment';

/** Makes orphans of the segments that `task` created. Under shm_rmid_forced, the unattached ones go. */
export function disownSegments(task: Task): void {
  if (!task.creatorToken) return;
  const count = roots().forcingNamespaces ? slotCount(Table.Segments) : 0;
  for (let i: u32 = 0; i < count; i++) {
    const segment = slotAt<Segment>(Table.Segments, i);
    if (!segment.namespace || segment.creator != task || isOrphan(segment) || !isDoomed(segment)) continue;
    destroySegment(segment);
    checkpoint();
  }
  edit(task).creatorToken = 0;
}

export function sweepOrphans(namespace: Namespace): void {
  for (let index = namespace.highestIndex; index >= 0; index--) {
    const segment = changetype<Segment | null>(objectAt(namespace, index));
    if (!segment || !isOrphan(segment) || !isDoomed(segment)) continue;
    destroySegment(segment);
    checkpoint();
  }
}

/** Ends the namespaces that lost their last reference. The queue of them is its own record of what is left to do. */
export function sweepNamespaces(): void {
  fulfil();
  for (let namespace = roots().deadNamespaces; namespace; namespace = roots().deadNamespaces) {
    while (namespace.used > 0) {
      destroySegment(changetype<Segment>(objectAt(namespace, namespace.highestIndex)));
      checkpoint();
    }
    for (let leaf: u32 = 0; leaf < LEAVES; leaf++) {
      if (!addressOf(leafAt(namespace, leaf))) continue;
      dropLeaf(namespace, leaf);
      checkpoint();
    }
    edit(roots()).deadNamespaces = namespace.link;
    freeNamespace(namespace);
    checkpoint();
  }
}
