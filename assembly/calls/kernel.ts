// Entry points that act for a thread or on the whole kernel.

import { emit } from '../host';
import { checkEverything } from '../inspect/check';
import { swapOut } from '../mm/pages';
import { Failure, Table } from '../shared/protocol';
import { hasRoom } from '../store/pool';
import { configureWaiting } from '../sync/lock';
import { reapThread } from '../sync/recovery';
import { detectOrdering } from '../sync/state';
import { generationOf, issueThread, reply, slotOf } from '../sync/threads';
import { abandon, begin, commit, commitWith, readClock } from '../sync/transaction';

/** The first call on each instance. */
export function configure(maySleep: bool, timeout: f64, zero: f32): void {
  configureWaiting(maySleep, timeout);
  detectOrdering(zero);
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
  reapThread(slot, generation, readClock());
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
