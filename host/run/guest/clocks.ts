// The clocks, in milliseconds. They agree between workers, unlike `performance.now()`.

import { IN_NODE } from '../../common/platform.js';

let skew = 0;

export function monotonicTime(): number {
  return IN_NODE ? Number(process.hrtime.bigint()) / 1e6 : performance.timeOrigin + performance.now();
}

/** `Date.now()`, with the fraction that it lacks. */
export function realTime(): number {
  const [whole, fine] = [Date.now(), performance.timeOrigin + performance.now()];
  if (Math.abs(fine + skew - whole) > 2) skew = whole - fine;
  return fine + skew;
}

export function nanosecondsIn(milliseconds: number): bigint {
  return BigInt(Math.floor(milliseconds)) * 1_000_000n + BigInt(Math.floor((milliseconds % 1) * 1e6));
}
