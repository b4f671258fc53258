// What fork(2) does with mappings. Precondition throughout: the lock is held.

import { recount } from '../mm/pages';
import { dataOf, hasPages } from '../mm/region';
import { AddressSpace, backedEnd, isAlias, Mapping, NOT_INHERITED, PINNED } from '../mm/space';
import { firstMapping, mappingAt, nextMapping } from '../mm/tree';
import { Attacher } from '../shm/records';
import { createPrivate } from '../shmem/private';
import { PAGE_SHIFT } from '../store/layout';
import { checkpoint } from '../sync/intent';
import { isPrivateRegion, noteMapped, objectOf } from './backing';
import { addMapping } from './mappings';
import { copyMapped } from './objects';

function isInherited(mapping: Mapping): bool {
  return !(mapping.flags & NOT_INHERITED) && !isAlias(mapping.flags);
}

export function mappingsToInherit(space: AddressSpace): u32 {
  let count: u32 = 0;
  for (let mapping = firstMapping(space); mapping; mapping = nextMapping(space, mapping!))
    count += u32(isInherited(mapping));
  return count;
}

function isWanted(mapping: Mapping, child: Attacher): bool {
  return isInherited(mapping) && !mappingAt(child.space, mapping.start);
}

/** Gives the child a copy of each private page. Returns false if there is no room. It can be run again. */
export function copyPrivateMappings(parent: Attacher, child: Attacher): bool {
  for (let mapping = firstMapping(parent.space); mapping; mapping = nextMapping(parent.space, mapping!)) {
    if (!isPrivateRegion(mapping.region) || !hasPages(mapping.region) || !isWanted(mapping, child)) continue;
    const pages = (mapping.end - mapping.start) >> PAGE_SHIFT;
    const limit = (backedEnd(mapping) - mapping.start) >> PAGE_SHIFT;
    const copy = createPrivate(parent, objectOf(mapping.region).origin, pages, limit);
    if (!copy) return false;
    copyMapped(copy, parent.space, mapping.start, mapping.end);
    recount(copy);
    noteMapped(copy, mapping.flags, parent);
    addMapping(child, copy, mapping.start, mapping.end, dataOf(copy), mapping.flags & ~PINNED);
    checkpoint();
  }
  return true;
}

/** Gives the child the parent's mappings that it does not have yet. Linux names the parent as the attacher. */
export function inheritMappings(parent: Attacher, child: Attacher): void {
  for (let mapping = firstMapping(parent.space); mapping; mapping = nextMapping(parent.space, mapping!)) {
    if (!isWanted(mapping, child)) continue;
    noteMapped(mapping.region, mapping.flags, parent);
    addMapping(child, mapping.region, mapping.start, mapping.end, mapping.data, mapping.flags & ~PINNED);
    checkpoint();
  }
}
