// Timing with tinybench. Each sample is a batch, so that the timer is not what is measured.

import { Bench } from 'tinybench';

/** Runs the operation `count` times. Each has a loop of its own, so that no call site is shared. */
export type Loop = (count: number) => void;

const BATCH_MILLISECONDS = 0.25;

function batchSize(loop: Loop): number {
  let count = 1;
  for (; ; count *= 2) {
    const start = performance.now();
    loop(count);
    if (performance.now() - start >= BATCH_MILLISECONDS) return count;
  }
}

export class Timer {
  constructor(private readonly milliseconds: number) {}

  #bench(task: () => unknown, time: number): Bench {
    return new Bench({ time, warmup: false, iterations: 3, throws: true }).add('', task);
  }

  /** The median nanoseconds for one operation. */
  time(loop: Loop): number {
    this.#bench(() => loop(8), this.milliseconds / 2).runSync();
    const count = batchSize(loop);
    return nanosecondsOf(this.#bench(() => loop(count), this.milliseconds).runSync()) / count;
  }

  async timeAsync(task: () => Promise<unknown>): Promise<number> {
    return nanosecondsOf(await this.#bench(task, this.milliseconds).run());
  }
}

function nanosecondsOf([{ result }]: Bench['tasks']): number {
  if (result.state !== 'completed') throw new Error(`a benchmark ended as ${result.state}`);
  return result.latency.p50 * 1e6;
}
