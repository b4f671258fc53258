// The writers' lock, and waiting for its holder.

import { monotonic, raise } from '../host';
import { Failure } from '../shared/protocol';
import { repair } from './recovery';
import { settle } from './journal';
import { EPOCH_AT, LOCK_AT, order, sync } from './state';
import { lockName, namesDeadThread, slotOfLockName } from './threads';

const SLEEPERS: u32 = 1;
/** Most calls hold the lock for less time than this many looks at it take. */
const SPINS: u32 = 2000;
/** A holder can die between letting go and waking the sleepers, so no sleep is open-ended. */
const NAP_NANOSECONDS: i64 = 20_000_000;

let maySleep = false;
export let timeout: f64 = 0;

export function configureWaiting(sleepAllowed: bool, milliseconds: f64): void {
  maySleep = sleepAllowed;
  timeout = milliseconds;
}

function holder(): u32 {
  return atomic.load<u32>(LOCK_AT) & ~SLEEPERS;
}

export function wakeSleepers(): void {
  atomic.notify(LOCK_AT, -1);
}

function nap(name: u32): void {
  const seen = atomic.cmpxchg<u32>(LOCK_AT, name, name | SLEEPERS);
  if ((seen & ~SLEEPERS) == name) atomic.wait<i32>(LOCK_AT, name | SLEEPERS, NAP_NANOSECONDS);
}

/** Takes the lock from a holder that has been declared dead, and puts the tables right. */
function takeOver(name: u32): void {
  const seen = atomic.load<u32>(LOCK_AT);
  if ((seen & ~SLEEPERS) != name) return;
  if (atomic.cmpxchg<u32>(LOCK_AT, seen, lockName | SLEEPERS) != seen) return;
  repair();
  unlock();
}

/** Waits until the call now under way is over. Returns false if its thread shows no life for `patience` ms. */
export function awaitHolder(patience: f64): bool {
  const epoch = atomic.load<u64>(EPOCH_AT);
  let heartbeat = sync().heartbeat;
  let deadline: f64 = NaN;
  let looks: u32 = 0;
  while (true) {
    const name = holder();
    if (name == 0 || atomic.load<u64>(EPOCH_AT) != epoch) return true;
    looks = min(looks + 1, SPINS);
    if (looks < SPINS) continue;
    if (namesDeadThread(name)) {
      takeOver(name);
      continue;
    }
    const now = monotonic();
    if (isNaN(deadline) || heartbeat != sync().heartbeat) {
      heartbeat = sync().heartbeat;
      deadline = now + patience;
    } else if (now >= deadline) {
      return false;
    }
    if (maySleep) nap(name);
  }
}

export function awaitHolderOrThrow(): void {
  if (!awaitHolder(timeout)) raise(Failure.LockTimeout, slotOfLockName(holder()));
}

/** @inline */
export function tryLock(): bool {
  return atomic.cmpxchg<u32>(LOCK_AT, 0, lockName) == 0;
}

/** Commits and lets go. @inline */
export function unlock(): void {
  settle(0);
  order();
  sync().epoch++;
  if (atomic.xchg<u32>(LOCK_AT, 0) & SLEEPERS) wakeSleepers();
}
