// Hash chains threaded through the `link` field of live records.

import { put } from './journal';
import { addressOf, config } from './layout';

/** Seeded, so that no choice of keys can pile up in one bucket. @inline */
export function bucketFor(buckets: usize, count: u32, scope: usize, value: u32): usize {
  let hash = (value ^ config().hashSeed) * 0x9e3779b1;
  hash = (hash ^ (hash >> 15) ^ (<u32>scope)) * 0x85ebca6b;
  return buckets + ((hash >> (32 - ctz(count))) << 2);
}

/** Precondition: `record` is being edited. @inline */
export function chain<T>(bucket: usize, record: T): void {
  store<usize>(addressOf(record), load<usize>(bucket), offsetof<T>('link'));
  put<usize>(bucket, addressOf(record));
}

/** Precondition: `record` is on the chain. @inline */
export function unchain<T>(bucket: usize, record: T): void {
  let at = bucket;
  while (load<usize>(at) != addressOf(record)) at = load<usize>(at) + offsetof<T>('link');
  put<usize>(at, load<usize>(addressOf(record), offsetof<T>('link')));
}
