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

import { raise } from '../host';
import { Failure } from '../shared/protocol';
import { Task } from '../task/task';
import { awaitHolderOrThrow } from './lock';
import { reapsPending } from './recovery';
import { EPOCH_AT, order, Versioned } from './state';
import { requireOwnThread } from './threads';
import { begin, commit } from './transaction';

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

/** Whether all that was read from `record` since `beginRead` was committed, and still stands. @inline */
export function settled(record: Versioned, epoch: u64): bool {
  order();
  return record.stamp < epoch;
}

/** As `settled`, for the calling process. Throws if it has exited. @inline */
export function callerSettled(task: Task, serial: u32, epoch: u64): bool {
  const alive = task.serial == serial;
  if (!settled(task, epoch)) return false;
  if (alive) return true;
  raise(Failure.ProcessExited, 0);
  return unreachable();
}

export function retry(): void {
  if (!reapsPending()) return awaitHolderOrThrow();
  begin();
  commit();
}
