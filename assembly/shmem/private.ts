// The objects behind private mappings. Each has one chunk, and is never shared. Precondition throughout: the lock is held.

import { Origin } from '../shared/protocol';
import { PAGE_SHIFT } from '../store/layout';
import { Credentials } from '../user/credentials';
import { addChunk } from './chunks';
import { createObject } from './object';
import { Chunk, LARGEST_SIZE } from './records';

/** `pages` of zeros, of which the first `limit` can be accessed. Null if there is no room. */
export function createPrivate(who: Credentials, origin: Origin, pages: u64, limit: u64): Chunk | null {
  const object = pages < LARGEST_SIZE >> PAGE_SHIFT ? createObject(who, origin, 0) : null;
  if (!object) return null;
  object.size = min(pages, limit) << PAGE_SHIFT;
  return addChunk(object, null, 0, <u32>pages);
}
