// The time in whole seconds, from the embedder's clock or from a lease.
//
//   | the current second, or 0 | whether anybody wants one |
//
// A helper thread of the host publishes the second when asked, and withdraws it shortly before that second ends. A
// caller that finds none reads the clock, and asks.

import { clock } from '../shared/host';

/** A lease is compared with the clock this often, and after each sleep, in case its helper has been held up. */
const CALLS_ON_TRUST: u32 = 256;

/** 0 reads as no lease. */
let lease: usize = 0;
let trust: u32 = 0;

export function useLease(at: usize): void {
  lease = at;
}

export function distrustLease(): void {
  trust = 0;
}

function renewTrust(now: i64): void {
  const leased = atomic.load<u32>(lease);
  trust = leased == now ? CALLS_ON_TRUST : 0;
  if (leased != now && !atomic.load<u32>(lease, 4) && !atomic.xchg<u32>(lease, 1, 4)) atomic.notify(lease + 4, 1);
}

/** Comes before taking the lock: the clock is foreign code. @inline */
export function readClock(): i64 {
  if (trust) {
    trust--;
    const leased = atomic.load<u32>(lease);
    if (leased) return leased;
  }
  const now = <i64>floor(clock() / 1000);
  if (lease) renewTrust(now);
  return now;
}
