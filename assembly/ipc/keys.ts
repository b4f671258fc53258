// The table from key to object, shared by all namespaces.

import { IPC_PRIVATE } from '../shared/constants';
import { bucketFor, chain, unchain } from '../store/hash';
import { addressOf, KEY_BUCKETS, KEY_BUCKETS_AT, KEY_STAMP_AT } from '../store/layout';
import { stamp } from '../sync/journal';
import { Versioned } from '../sync/state';
import { Namespace } from './namespace';
import { homeOf, IpcObject } from './object';

/** No chain is longer than there are objects. Bounds the walk of a reader that races a writer. */
const LONGEST_CHAIN: u32 = 1 << 17;

/** Vouches for a key being absent. A key that is present is vouched for by its object. @inline */
export function keyTable(): Versioned {
  return changetype<Versioned>(KEY_STAMP_AT);
}

/** @inline */
function bucketOf(namespace: Namespace, key: i32): usize {
  return bucketFor(KEY_BUCKETS_AT, KEY_BUCKETS, addressOf(namespace), key);
}

/** @inline */
export function objectWithKey(namespace: Namespace, key: i32): IpcObject | null {
  let object = changetype<IpcObject | null>(load<usize>(bucketOf(namespace, key)));
  for (let walked: u32 = 0; object && walked < LONGEST_CHAIN; walked++) {
    if (object.key == key && object.namespace == namespace) return object;
    object = object.link;
  }
  return null;
}

/** Precondition: `object` is being edited. @inline */
export function addKey(object: IpcObject): void {
  if (object.key == IPC_PRIVATE) return;
  stamp(keyTable());
  chain(bucketOf(homeOf(object), object.key), object);
}

/** Frees the key for another object. Precondition: `object` is being edited. @inline */
export function removeKey(object: IpcObject): void {
  if (object.key == IPC_PRIVATE) return;
  stamp(keyTable());
  unchain(bucketOf(homeOf(object), object.key), object);
  object.key = IPC_PRIVATE;
}
