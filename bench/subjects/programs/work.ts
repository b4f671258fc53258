// work.c's jobs, rewritten, over the same jobs as the compiler left them. Runs in Node and in a browser.

import { IPC_PRIVATE, type Process } from 'sysvipc-wasm';
import { instantiate, rewrite } from 'sysvipc-wasm/wasi';
import { ratioOf } from '../../../host/bench/timer.js';
import { geometricMean, timesInTurns } from '../../measuring/turns.js';
import type { Figure } from '../../../host/bench/report.js';

type Jobs = Record<string, (memory?: number) => number>;

const JOBS = ['sort', 'matrix', 'frame', 'records', 'tree', 'hashing', 'stencil', 'histogram', 'qsort_of_strings'];
/** In a round. A page's clock is too coarse for one. */
const REPEATS = 4;

export async function workFigures(p: Process, bytes: Uint8Array): Promise<Figure[]> {
  const plain = (await WebAssembly.instantiate(bytes as BufferSource)).instance.exports as Jobs;
  const rewritten = (await instantiate(p, rewrite(bytes))).exports as Jobs;
  const places: [Jobs, number][] = [
    [plain, plain.own()],
    [rewritten, p.shmat(p.shmget(IPC_PRIVATE, 1 << 20, 0o600))],
    [rewritten, rewritten.own()],
  ];
  const rows: [string, number[]][] = [];
  for (const job of JOBS) {
    if (new Set(places.map(([jobs, memory]) => jobs[job](memory))).size > 1) throw new Error(`${job} went wrong`);
    const rounds = await timesInTurns(
      places.map(
        ([jobs, memory]) =>
          () =>
            Array.from({ length: REPEATS }, () => jobs[job](memory)),
      ),
      { warmUp: 3, rounds: 9, pause: 30 },
    );
    rows.push([
      job.replaceAll('_', ' '),
      [2, 1].map((place) => ratioOf(rounds.map((times) => [times[place], times[0]])).value),
    ]);
  }
  rows.push(['all other jobs', [0, 1].map((place) => geometricMean(rows.map(([, values]) => values[place])))]);
  return rows.flatMap(([name, values]) =>
    ['in own memory', 'in one segment'].map((place, i): Figure => ({
      name: `${name}, ${place}`,
      value: values[i],
      unit: 'x original',
      cell: [name, place],
    })),
  );
}
