// Entry points that act for a thread or on the whole kernel.

import { checkEverything } from '../inspect/check';
import { swapOut } from '../mm/pages';
import { emit } from '../shared/host';
import { Failure, Table } from '../shared/protocol';
import { detectOrdering } from '../store/epoch';
import { addressOf } from '../store/layout';
import { hasRoom } from '../store/pool';
import { readClock, secondsIn } from '../sync/clock';
import { abandon, configureWaiting } from '../sync/lock';
import { LOCK_AT } from '../sync/state';
import { generationOf, issueThread, leaseOf, lockName, reachOf, reply, self, slotOf } from '../sync/threads';
import { begin, commit, commitWith } from './frame';
import { clearThread, reapThread } from './recovery';

/** Follows `boot`, `joinThread` or `becomeThread` on each instance. */
export function configure(mayBlock: bool, timeout: f64, zero: f32): void {
  configureWaiting(mayBlock, timeout);
  detectOrdering(zero, reply);
}

export function leaseAddress(): usize {
  return leaseOf(self);
}

/** Emits the address of the lock, this thread's name in it, and the address of its word for `beginCopy`. */
export function describeWords(): void {
  emit(<f64>LOCK_AT);
  emit(<i32>lockName);
  emit(<f64>addressOf(reachOf(self)));
}

export function replyAddress(): usize {
  return reply;
}

/** Emits the slot and generation of a new ticket. */
export function share(): void {
  begin();
  if (!hasRoom(Table.Threads)) abandon(Failure.TableFull, Table.Threads);
  const thread = issueThread();
  emit(slotOf(thread));
  emit(generationOf(thread));
  commit();
}

export function reap(slot: u32, generation: u32): void {
  reapThread(slot, generation, secondsIn(readClock()));
}

/** Does for this thread what `reap` does for a dead one. */
export function leave(): void {
  const now = readClock();
  begin();
  self.diedAt = secondsIn(now);
  clearThread(self);
  commit();
}

export function reclaim(pages: u32): u32 {
  begin();
  return commitWith(swapOut(pages));
}

export function check(): void {
  begin();
  checkEverything();
  commit();
}
