// Timing with tinybench. Each sample is a batch, so that the timer is not what is measured.

import { Bench } from 'tinybench';

/** Runs the operation `count` times. Each has a loop of its own, so that no call site is shared. */
export type Loop = (count: number) => void;

/** A figure, and what each round made of it. */
export interface Measured {
  value: number;
  rounds: number[];
}

const BATCH_MILLISECONDS = 0.25;
const RATIO_ROUNDS = 5;

/** For an operation so slow that sharing a call site does not matter. */
export function repeated(action: () => unknown): Loop {
  return (n) => {
    for (let i = 0; i < n; i++) action();
  };
}

/** Of rounds that each timed two things: the best time of the first over the best of the second. */
export function ratioOf(pairs: number[][]): Measured {
  const best = (side: number): number => Math.min(...pairs.map((pair) => pair[side]));
  return { value: best(0) / best(1), rounds: pairs.map(([first, second]) => first / second) };
}

export function medianOf(rounds: number[]): Measured {
  const sorted = rounds.toSorted((a, b) => a - b);
  return { value: (sorted[(rounds.length - 1) >> 1] + sorted[rounds.length >> 1]) / 2, rounds };
}

function batchSize(loop: Loop): number {
  let count = 1;
  for (; ; count *= 2) {
    const start = performance.now();
    loop(count);
    if (performance.now() - start >= BATCH_MILLISECONDS) return count;
  }
}

export class Timer {
  /** `statistic` picks a round's figure from its samples. */
  constructor(
    private readonly milliseconds = 80,
    private readonly statistic: 'p50' | 'min' = 'p50',
  ) {}

  #bench(task: () => unknown, time: number): Bench {
    return new Bench({ time, warmup: false, iterations: 3, throws: true }).add('', task);
  }

  /** Nanoseconds for one operation. */
  time(loop: Loop): number {
    this.#bench(() => loop(8), this.milliseconds / 2).runSync();
    const count = batchSize(loop);
    return this.#nanosecondsOf(this.#bench(() => loop(count), this.milliseconds).runSync()) / count;
  }

  async timeAsync(task: () => Promise<unknown>): Promise<number> {
    return this.#nanosecondsOf(await this.#bench(task, this.milliseconds).run());
  }

  /** The two take turns, since a shared machine changes speed from second to second. */
  ratio(loop: Loop, floor: Loop): Measured {
    return ratioOf(Array.from({ length: RATIO_ROUNDS }, () => [this.time(loop), this.time(floor)]));
  }

  #nanosecondsOf([{ result }]: Bench['tasks']): number {
    if (result.state !== 'completed') throw new Error(`a benchmark ended as ${result.state}`);
    return result.latency[this.statistic] * 1e6;
  }
}
