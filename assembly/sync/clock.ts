// The time, from the embedder's clock or from a lease.
//
//   | the current second, or 0 | whether anybody wants one |
//
// A helper thread of the host publishes the second when asked, and withdraws it shortly before that second ends. A
// caller that finds none reads the clock, which then asks for one, and withdraws one that is wrong.

import { clock } from '../shared/host';

/** A lease is compared with the clock this often, and after each sleep, in case its helper has been held up. */
const CALLS_ON_TRUST: u32 = 256;

/** 0 reads as no lease. */
let lease: usize = 0;
let calls: u32 = 0;

export function useLease(at: usize): void {
  lease = at;
}

export function distrustLease(): void {
  calls = CALLS_ON_TRUST - 1;
}

/** The division is slow, and overlaps with taking the lock only if it comes after that. @inline */
export function secondsIn(milliseconds: f64): i64 {
  return <i64>floor(milliseconds / 1000);
}

/** `secondsIn(milliseconds) == second`, without the division. @inline */
export function isWithin(second: i64, milliseconds: f64): bool {
  const past = milliseconds - <f64>second * 1000;
  return past >= 0 && past < 1000;
}

/** In milliseconds. Comes before taking the lock: the clock is foreign code. @inline */
export function readClock(): f64 {
  const leased = load<u32>(lease);
  if (leased && ++calls % CALLS_ON_TRUST != 0) return <f64>leased * 1000;
  return clock();
}
