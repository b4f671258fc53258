// Each round trip of a message, timed by itself, so that the slow ones show.

import { runOnLinux } from './linux.js';
import type { Figure, Histogram } from './report.js';
import { TRANSPORTS } from './transports.js';
import { Pair } from './worker-pair.js';

export interface Traffic {
  /** In bytes. */
  size: number;
  count: number;
}

const STATISTICS = { median: 0.5, p99: 0.99, 'p99.9': 0.999, maximum: 1 };
/** The first bucket ends here, in nanoseconds, and each later one at twice the time. */
const FIRST_BUCKET = 125;

/** Precondition: `sorted` is not empty. */
function histogramOf(sorted: Float64Array): Histogram {
  const buckets: Histogram = [];
  for (let at = 0, below = FIRST_BUCKET; at < sorted.length; below *= 2) {
    const first = at;
    while (at < sorted.length && sorted[at] < below) at++;
    if (at > 0) buckets.push({ below, count: at - first });
  }
  return buckets;
}

/** A percentile is the smallest sample that so large a share of them do not exceed. */
export function figuresOf(row: string, size: number, nanoseconds: Iterable<number>): Figure[] {
  const sorted = Float64Array.from(nanoseconds).sort();
  return Object.entries(STATISTICS).map(([column, share], i) => ({
    name: `round trip of ${size} bytes, ${column}: ${row}`,
    value: sorted[Math.ceil(share * sorted.length) - 1] / 1000,
    unit: 'us',
    cell: [row, column],
    ...(i === 0 && { histogram: histogramOf(sorted) }),
  }));
}

export async function latencyFigures({ size, count }: Traffic): Promise<Figure[]> {
  const figures: Figure[] = [];
  await Pair.use(async (pair) => {
    for (const transport of TRANSPORTS)
      figures.push(...figuresOf(transport, size, await pair.samples(transport, size, count)));
  });
  const onLinux = runOnLinux('latencies', `${size}`, `${count}`).filter(([, samples]) => samples.length === count);
  return [...figures, ...onLinux.flatMap(([name, samples]) => figuresOf(`Linux: ${name}`, size, samples))];
}
