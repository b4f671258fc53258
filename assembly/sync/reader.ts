// Reading without the lock:
//
//   while (true) {
//     const epoch = beginRead();
//     ...read...
//     if (settled(record, epoch)) return result;
//     retry();
//   }
//
// Until `settled` says yes the values may be torn, so a reader bounds its loops and writes only its own reply.

import { order } from '../store/epoch';
import { EPOCH_AT } from '../store/layout';
import { reapsPending } from './state';
import { requireOwnThread } from './threads';

/** While a reap is pending this returns 0, at which nothing is settled, and `retry` completes the reap. @inline */
export function readEpoch(): u64 {
  const epoch = reapsPending() ? 0 : load<u64>(EPOCH_AT);
  order();
  return epoch;
}

/** `readEpoch`, for a reader that may write to its reply area. @inline */
export function beginRead(): u64 {
  requireOwnThread();
  return readEpoch();
}
