// Readers, writers and round trips across two workers.

import { Pair } from './worker-pair.js';
import type { Figure } from './report.js';
import { crowd } from './path-rounds.js';
import { TRANSPORTS } from './transports.js';
import type { Task } from './worker-pair-main.js';

const SIZES = { '8 B': 8, '512 B': 512, '4 KiB': 4096, '64 KiB': 65536, '1 MiB': 1 << 20 };
const SLEEP_MILLISECONDS = 500;
const ROUND_TRIPS = { semaphore: 'bySemaphore', queue: 'roundTrip', futex: 'byFutex' } as const;

async function scaling(pair: Pair, task: Omit<Task, 'lines'>): Promise<number> {
  await pair.time(task, 2);
  return (2 * (await pair.time(task, 7, 1)).value) / (await pair.time(task)).value;
}

async function roundTripFigures(pair: Pair, linux: Map<string, number>): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [way, job] of Object.entries(ROUND_TRIPS)) {
    const name = `round trip by ${way}`;
    const alone = await pair.time({ job, count: 30_000 });
    const disperse = crowd(pair.process, 30_000);
    const crowded = await pair.time({ job, count: 30_000 });
    disperse();
    const onLinux = linux.get(name) ?? NaN;
    figures.push(
      { name, ...alone, unit: 'ns', target: onLinux / (way === 'futex' ? 5 : 4) || undefined, linux: onLinux },
      { name: `${name} beside 30,000`, value: crowded.value / alone.value, unit: 'x alone', target: 1.5 },
    );
  }
  return figures;
}

async function processorShare(pair: Pair): Promise<number> {
  const before = process.cpuUsage();
  await pair.time({ job: 'sleep', count: SLEEP_MILLISECONDS }, 1);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 10 / SLEEP_MILLISECONDS;
}

export function workerFigures(linux: Map<string, number>): Promise<Figure[]> {
  return Pair.use(async (pair) => {
    const setting = { job: 'set', count: 3e5 } as const;
    const figures: Figure[] = [
      {
        name: 'IPC_STAT throughput of two workers',
        value: await scaling(pair, { job: 'stat', count: 4e6 }),
        unit: 'x one',
        least: 1.8,
      },
      {
        name: 'semop throughput of two workers, own sets',
        value: await scaling(pair, { job: 'ownSet', count: 5e5 }),
        unit: 'x one',
        least: 1.5,
      },
      {
        name: 'IPC_SET, two workers contending',
        value: 2 / (await scaling(pair, setting)),
        unit: 'x alone',
        target: 4,
        linux: (linux.get('contended IPC_SET') ?? NaN) / (linux.get('IPC_SET') ?? NaN),
      },
      { name: 'processor used by two long sleeps', value: await processorShare(pair), unit: '% of a core' },
    ];
    return [...figures, ...(await roundTripFigures(pair, linux))];
  });
}

export function sizeFigures(linux: Map<string, number>): Promise<Figure[]> {
  return Pair.use(async (pair) => {
    const figures: Figure[] = [];
    for (const [row, size] of Object.entries(SIZES)) {
      const add = (column: string, trip = NaN, each = NaN): number =>
        figures.push(
          { name: `round trip of ${row}: ${column}`, value: trip / 1000, unit: 'us', cell: [column, row] },
          { name: `stream of ${row}: ${column}`, value: (1000 * size) / each, unit: 'MB/s', cell: [column, row] },
        );
      for (const transport of TRANSPORTS) {
        const count = Math.ceil(Math.min(transport === 'postMessage' ? 1000 : 20_000, 5e7 / size));
        const time = async (job: Task['job']): Promise<number> =>
          (await pair.time({ job, count, transport, size }, 3)).value;
        add(transport, await time('roundTrip'), await time('stream'));
      }
      for (const transport of TRANSPORTS.filter((name) => name !== 'postMessage'))
        add(
          `Linux: ${transport}`,
          linux.get(`round trip ${size} ${transport}`),
          linux.get(`stream ${size} ${transport}`),
        );
    }
    return figures;
  });
}
