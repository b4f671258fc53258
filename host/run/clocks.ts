// The clocks, in milliseconds. They agree between workers, unlike `performance.now()`.

import { IN_NODE } from '../common/platform.js';
import { Word } from './protocol.js';

/** How far the system's clock must be from ours before that counts as its having been set. */
const TOLERANCE = 20;

export function monotonicTime(): number {
  return IN_NODE ? Number(process.hrtime.bigint()) / 1e6 : performance.timeOrigin + performance.now();
}

/** What the real time is ahead of the monotonic one. A supervisor gives its own to its workers, so that all agree. */
export const realClock = { lead: performance.timeOrigin + performance.now() - monotonicTime() };

/** `Date.now()`, with the fraction that it lacks. It goes back only if the system's clock is set back. */
export function realTime(): number {
  const [before, whole] = [monotonicTime(), Date.now()];
  if (Math.abs(before + realClock.lead - whole) <= TOLERANCE) return before + realClock.lead;
  // The thread may have been held up between the two readings. Only one that lies between two others can tell.
  const after = monotonicTime();
  if (after - before < 1) realClock.lead = whole + 0.5 - after;
  return after + realClock.lead;
}

export function nanosecondsIn(milliseconds: number): bigint {
  return BigInt(Math.floor(milliseconds)) * 1_000_000n + BigInt(Math.floor((milliseconds % 1) * 1e6));
}

/** In a mailbox: when its process would have started had it never slept, and since when it has been asleep, or 0. */
export class BusyClock {
  readonly #times: Float64Array;

  constructor(mailbox: Int32Array) {
    this.#times = new Float64Array(mailbox.buffer, 4 * Word.Clock, 2);
  }

  start(): void {
    this.#times[0] = monotonicTime();
  }

  pause(): void {
    this.#times[1] ||= monotonicTime();
  }

  resume(): void {
    if (this.#times[1]) this.#times.set([this.#times[0] + monotonicTime() - this.#times[1], 0]);
  }

  /** A number that grows by the milliseconds during which the process sleeps. */
  slept(): number {
    const [origin, asleepSince] = [this.#times[0], this.#times[1]];
    return asleepSince ? origin + monotonicTime() - asleepSince : origin;
  }

  /** The milliseconds during which the process has not slept. */
  read(): number {
    const [origin, asleepSince] = this.#times;
    return origin && Math.max((asleepSince || monotonicTime()) - origin, 0);
  }
}
