// Timing jobs that are too long for batches, in turns, so that whatever else the machine does falls on them alike.

export interface Turns {
  warmUp: number;
  rounds: number;
  /** In milliseconds, after each round of the warm-up. The optimising compiler works in the background, and needs a core. */
  pause: number;
}

/** For each round, each job's milliseconds. */
export async function timesInTurns(jobs: (() => unknown)[], { warmUp, rounds, pause }: Turns): Promise<number[][]> {
  const all: number[][] = [];
  while (all.length < warmUp + rounds) {
    const times: number[] = [];
    for (const job of jobs) {
      const start = performance.now();
      await job();
      times.push(performance.now() - start);
    }
    if (all.push(times) <= warmUp) await new Promise((elapsed) => setTimeout(elapsed, pause));
  }
  return all.slice(warmUp);
}

export const geometricMean = (values: number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
