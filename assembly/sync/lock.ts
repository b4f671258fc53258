// The writers' lock, and waiting for its holder.

import { monotonic, raise } from '../shared/host';
import { ABANDONED_LOCK, Failure, LOCK_WAITERS } from '../shared/protocol';
import { advanceEpoch } from '../store/epoch';
import { rollBack, settle } from '../store/journal';
import { EPOCH_AT } from '../store/layout';
import { LOCK_AT, sync } from './state';
import { lockName, namesDeadThread } from './threads';

/** Most calls hold the lock for less time than this many looks at it take. */
const SPINS: u32 = 2000;
/** A holder can die between letting go and waking the waiters, so no nap is open-ended. */
const NAP_NANOSECONDS: i64 = 20_000_000;

const FIRST_BACK_OFF: u32 = 256;
const BACK_OFF_FACTOR: u32 = 4;
const LAST_BACK_OFF: u32 = 4096;

export enum Wait {
  /** The call that was under way is over. */
  Over,
  /** Its thread is dead, or was thrown out of it. This one now holds the lock, and must put the tables right. */
  Inherited,
  /** Its thread shows no life. */
  TimedOut,
}

/** False on a browser's main thread. */
export let mayBlock = false;
export let lockTimeout: f64 = 0;

export function configureWaiting(blockingAllowed: bool, milliseconds: f64): void {
  mayBlock = blockingAllowed;
  lockTimeout = milliseconds;
}

export function holder(): u32 {
  return atomic.load<u32>(LOCK_AT) & ~LOCK_WAITERS;
}

export function wakeLockWaiters(): void {
  atomic.notify(LOCK_AT, -1);
}

function nap(name: u32): void {
  const seen = atomic.cmpxchg<u32>(LOCK_AT, name, name | LOCK_WAITERS);
  if ((seen & ~LOCK_WAITERS) == name) atomic.wait<i32>(LOCK_AT, name | LOCK_WAITERS, NAP_NANOSECONDS);
}

function takeFrom(name: u32): bool {
  const seen = atomic.load<u32>(LOCK_AT);
  return (seen & ~LOCK_WAITERS) == name && atomic.cmpxchg<u32>(LOCK_AT, seen, lockName | LOCK_WAITERS) == seen;
}

/** Where `standBack` leaves its result, so that no compiler drops its work. */
let idleWork: u32 = 1;

/** Does nothing for `steps` multiplications, without touching the lock's cache line. */
function standBack(steps: u32): void {
  let work = idleWork;
  for (let step: u32 = 0; step < steps; step++) work = work * work + 1;
  idleWork = work;
}

/**
 * Takes a lock that a first try did not get, unless its holder is slow. Each look at the lock takes its cache line, and
 * then those of the records, from a holder that may be about to call again. So each wait is longer than the last, and two
 * busy threads take turns in runs of calls.
 */
export function lockPolitely(): bool {
  for (let steps = FIRST_BACK_OFF; steps <= LAST_BACK_OFF; steps *= BACK_OFF_FACTOR) {
    standBack(steps);
    if (!atomic.load<u32>(LOCK_AT) && tryLock()) return true;
  }
  return false;
}

/** Waits for the call now under way, until its thread has shown no life for `patience` milliseconds. */
export function waitForHolder(patience: f64): Wait {
  const epoch = atomic.load<u64>(EPOCH_AT);
  let heartbeat = sync().heartbeat;
  let deadline: f64 = NaN;
  let looks: u32 = 0;
  while (true) {
    const name = holder();
    if (name == 0 || atomic.load<u64>(EPOCH_AT) != epoch) return Wait.Over;
    looks = min(looks + 1, SPINS);
    if (looks < SPINS) continue;
    // No call is made inside another, so one that this very thread holds the lock for is over too.
    if (name == ABANDONED_LOCK || name == lockName || namesDeadThread(name)) {
      if (takeFrom(name)) return Wait.Inherited;
      continue;
    }
    const now = monotonic();
    if (isNaN(deadline) || heartbeat != sync().heartbeat) {
      heartbeat = sync().heartbeat;
      deadline = now + patience;
    } else if (now >= deadline) {
      return Wait.TimedOut;
    }
    if (mayBlock) nap(name);
  }
}

/** @inline */
export function tryLock(): bool {
  return atomic.cmpxchg<u32>(LOCK_AT, 0, lockName) == 0;
}

/** Commits and lets go. @inline */
export function unlock(): void {
  settle(0);
  advanceEpoch();
  if (atomic.xchg<u32>(LOCK_AT, 0) & LOCK_WAITERS) wakeLockWaiters();
}

/** Undoes the call, lets go and throws. Precondition: it has set no checkpoint. */
export function abandon(failure: Failure, detail: f64 = 0): void {
  rollBack();
  unlock();
  raise(failure, detail);
  unreachable();
}
