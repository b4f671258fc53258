// From key to object. Fixed tables share one array of buckets, which readers may search without the lock.

import { IPC_PRIVATE } from '../shared/constants';
import { stamp, Versioned } from '../store/epoch';
import { bucketFor, chain, unchain } from '../store/hash';
import { addressOf, KEY_BUCKETS, KEY_BUCKETS_AT, KEY_STAMP_AT } from '../store/layout';
import { IdTable, IpcObject, tableOf } from './records';

/** No chain is longer than there are objects. Bounds the walk of a reader that races a writer. */
const LONGEST_CHAIN: u32 = 1 << 17;

/** Vouches for a key being absent. A key that is present is vouched for by its object. @inline */
export function keyTable(): Versioned {
  return changetype<Versioned>(KEY_STAMP_AT);
}

/** @inline */
function bucketOf(table: IdTable, key: i32): usize {
  return bucketFor(table.buckets, table.bucketCount, addressOf(table), key);
}

/** Precondition: the table holds something, or is `fixed`, which a caller who knows can say to spare two loads. @inline */
export function objectWithKey(table: IdTable, key: i32, fixed: bool = false): IpcObject | null {
  const bucket = fixed ? bucketFor(KEY_BUCKETS_AT, KEY_BUCKETS, addressOf(table), key) : bucketOf(table, key);
  let object = changetype<IpcObject | null>(load<usize>(bucket));
  for (let walked: u32 = 0; object && walked < LONGEST_CHAIN; walked++) {
    if (object.key == key && object.table == table) return object;
    object = object.link;
  }
  return null;
}

/** What a get call finds. Precondition: the lock is held. @inline */
export function existingObject(table: IdTable, key: i32): IpcObject | null {
  return key != IPC_PRIVATE && table.used > 0 ? objectWithKey(table, key) : null;
}

/** Precondition: `object` is being edited. @inline */
export function addKey(object: IpcObject): void {
  if (object.key == IPC_PRIVATE) return;
  stamp(keyTable());
  chain(bucketOf(tableOf(object), object.key), object);
}

/** Frees the key for another object. Precondition: `object` is being edited. @inline */
export function removeKey(object: IpcObject): void {
  if (object.key == IPC_PRIVATE) return;
  stamp(keyTable());
  unchain(bucketOf(tableOf(object), object.key), object);
  object.key = IPC_PRIVATE;
}
