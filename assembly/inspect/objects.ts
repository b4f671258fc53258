// The numbers behind fstat and the list of named objects. Precondition throughout: the lock is held.

import { emit } from '../shared/host';
import { Origin } from '../shared/protocol';
import { nextChunk } from '../shmem/chunks';
import { emitName } from '../shmem/names';
import { ALL_OBJECTS_AT, Chunk, chunksOf, inodeOf, MemoryObject, OBJECT_LINKS } from '../shmem/records';
import { firstIn, nextIn } from '../store/list';
import { Credentials } from '../user/credentials';
import { IdKind, shownId } from '../user/idmaps';

/** In the order of host/kernel/object-status.ts. */
export function emitObjectStatus(who: Credentials, object: MemoryObject): void {
  let pages: u32 = 0;
  for (let chunk = firstIn<Chunk>(chunksOf(object)); chunk; chunk = nextChunk(chunk!))
    pages += chunk.resident + chunk.swapped;
  emit(inodeOf(object));
  emit(<f64>object.size);
  emit(object.mode);
  emit(shownId(who.userNamespace, IdKind.User, object.uid));
  emit(shownId(who.userNamespace, IdKind.Group, object.gid));
  emit(u32(object.origin == Origin.Named));
  emit(pages);
  emit(object.seals);
  emit(<f64>object.atime);
  emit(<f64>object.mtime);
  emit(<f64>object.ctime);
}

/** Oldest first. */
export function listNamedObjects(who: Credentials): void {
  let object = firstIn<MemoryObject>(ALL_OBJECTS_AT);
  for (; object; object = nextIn<MemoryObject>(object!, OBJECT_LINKS)) {
    if (object.origin != Origin.Named) continue;
    emitObjectStatus(who, object);
    emitName(object);
  }
}
