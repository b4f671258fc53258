// The frame around a call. A writer has `begin`, the rule, `commit`; a reader has sync/reader.ts's loop.
// A call names its process by record and serial, which tells the process from later users of its slot.

import { catchUpWithHeap } from '../mm/extents';
import { catchUp, held, releaseHeld } from '../mm/held';
import { monotonic, raise } from '../shared/host';
import { Failure } from '../shared/protocol';
import { settled } from '../store/epoch';
import { readClock, secondsIn } from '../sync/clock';
import { intent } from '../sync/intent';
import { abandon, holder, lockPolitely, lockTimeout, mayBlock, tryLock, unlock } from '../sync/lock';
import { reapsPending } from '../sync/state';
import { reply, requireOwnThread, self, slotOfLockName } from '../sync/threads';
import { IPC_ROOTS_AT } from '../store/layout';
import { Task } from '../task/task';
import { awaitHolder, clearDeadThreads, sweep } from './recovery';

/** A 64-bit argument, which comes as two halves because a bigint would be allocated. @inline */
export function wide(low: u32, high: u32): u64 {
  return ((<u64>high) << 32) | low;
}

function awaitHolderOrThrow(): void {
  if (!awaitHolder(lockTimeout)) raise(Failure.LockTimeout, slotOfLockName(holder()));
}

function lockContended(): void {
  while (!lockPolitely()) {
    awaitHolderOrThrow();
    requireOwnThread();
    if (tryLock()) return;
  }
}

/** @inline */
export function begin(): void {
  requireOwnThread();
  if (!tryLock()) lockContended();
  prepareTables();
}

/** Precondition: the lock was just taken. @inline */
export function prepareTables(): void {
  catchUpWithHeap();
  if (reapsPending()) clearDeadThreads();
  if (held().anyBehind) reviewHeld();
}

function reviewHeld(): void {
  catchUp(self);
  if (held().needsLook) releaseHeld();
}

/** Milliseconds for which a call that finds no room waits for held pages. An idle thread needs a moment to wake. */
const HELD_PATIENCE: f64 = 100;

/** Follows a call that found no room. Returns whether held pages have come back since, so that it may be made again. */
export function awaitHeldPages(): bool {
  const before = held().pages;
  for (const deadline = before ? monotonic() + HELD_PATIENCE : 0; before && monotonic() < deadline;) {
    if (mayBlock) atomic.wait<i32>(reply, load<i32>(reply), 200_000);
    begin();
    if (commitWith(held().pages) < before) return true;
  }
  return false;
}

/** Begins a call made by a process. @inline */
export function beginAs(task: Task, serial: u32): void {
  begin();
  if (task.serial != serial) abandon(Failure.ProcessExited);
}

/** Begins a call that sets timestamps to `now`. @inline */
export function beginAt(task: Task, serial: u32, now: f64): void {
  beginAs(task, serial);
  intent().now = secondsIn(now);
}

/** @inline */
export function beginTimed(task: Task, serial: u32): void {
  beginAt(task, serial, readClock());
}

/** @inline */
export function commit(): void {
  if (load<u64>(IPC_ROOTS_AT)) sweep();
  unlock();
}

/** @inline */
export function commitWith<T>(result: T): T {
  commit();
  return result;
}

/** As `settled`, for the calling process. Throws if it has exited. @inline */
export function callerSettled(task: Task, serial: u32, epoch: u64): bool {
  const alive = task.serial == serial;
  if (!settled(task, epoch)) return false;
  if (alive) return true;
  raise(Failure.ProcessExited, 0);
  return unreachable();
}

/** What a reader does before it starts again. */
export function retry(): void {
  if (!reapsPending()) return awaitHolderOrThrow();
  begin();
  commit();
}
