// What lets a reader without the lock tell whether a record was changing. sync/state.ts has the overview.

import { EPOCH_AT } from './layout';

/** A record that lock-free readers look at. */
@unmanaged
export class Versioned {
  /** The epoch of the last change. Never rolled back: a reader may have seen the undone values. */
  stamp: u64;
}

/** A word that only this thread uses; 0 where `order` has nothing to do. */
let fenceWord: usize = 0;

/**
 * x86 keeps loads in order and stores in order, so `order` needs no fence there, where one costs more than
 * a whole IPC_STAT. It is the only WebAssembly host whose 0/0 has the sign bit set. `zero` comes from outside
 * so that no compiler folds the division.
 */
export function detectOrdering(zero: f32, ownWord: usize): void {
  fenceWord = reinterpret<i32>(zero / zero) >= 0 ? ownWord : 0;
}

/** Keeps earlier loads before later loads, and earlier stores before later stores. @inline */
export function order(): void {
  // asc emits an invalid atomic.fence. A read-modify-write orders as much.
  if (fenceWord) atomic.or<u32>(fenceWord, 0);
}

/** Tells readers that `record`, or something it guards, is changing. @inline */
export function stamp(record: Versioned): void {
  record.stamp = load<u64>(EPOCH_AT);
  order();
}

/** Whether all that was read from `record` since `epoch` was noted was committed, and still stands. @inline */
export function settled(record: Versioned, epoch: u64): bool {
  order();
  return record.stamp < epoch;
}

/** Publishes every record that has been stamped. @inline */
export function advanceEpoch(): void {
  order();
  store<u64>(EPOCH_AT, load<u64>(EPOCH_AT) + 1);
}
