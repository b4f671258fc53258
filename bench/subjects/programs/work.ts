// work.c's jobs, rewritten, over the same jobs as the compiler left them. Runs in Node and in a browser.

import { IPC_PRIVATE, type Process } from 'sysvipc-wasm';
import { instantiate, rewrite } from 'sysvipc-wasm/wasi';
import { ratioOf } from '../../measuring/timer.js';
import type { Figure } from '../../reporting/report.js';

type Jobs = Record<string, (memory?: number) => number>;

const KINDS = ['sort', 'matrix', 'frame', 'records'];
const FURTHER = ['tree', 'hashing', 'stencil', 'histogram', 'qsort_of_strings'];
const ROUNDS = 12;
/** In a round. A page's clock is too coarse for one. */
const REPEATS = 4;

function geometricMean(figures: Figure[]): number {
  return Math.exp(figures.reduce((sum, { value }) => sum + Math.log(value), 0) / figures.length);
}

export async function workFigures(p: Process, bytes: Uint8Array): Promise<Figure[]> {
  const plain = (await WebAssembly.instantiate(bytes as BufferSource)).instance.exports as Jobs;
  const rewritten = (await instantiate(p, rewrite(bytes))).exports as Jobs;
  const places: [Jobs, number][] = [
    [plain, plain.own()],
    [rewritten, p.shmat(p.shmget(IPC_PRIVATE, 1 << 20, 0o600))],
    [rewritten, rewritten.own()],
  ];
  const [onSegment, onOwn]: Figure[][] = [[], []];
  for (const job of [...KINDS, ...FURTHER]) {
    if (new Set(places.map(([jobs, memory]) => jobs[job](memory))).size > 1) throw new Error(`${job} went wrong`);
    const rounds: number[][] = [];
    while (rounds.length < ROUNDS) {
      rounds.push(
        places.map(([jobs, memory]) => {
          const start = performance.now();
          for (let i = 0; i < REPEATS; i++) jobs[job](memory);
          return performance.now() - start;
        }),
      );
      // The optimising compiler works in the background, and needs a core.
      await new Promise((elapsed) => setTimeout(elapsed, rounds.length < 3 ? 30 : 0));
    }
    const figure = (name: string, place: number): Figure => ({
      name,
      ...ratioOf(rounds.map((times) => [times[place], times[0]])),
      unit: 'x original',
    });
    onSegment.push({ ...figure(`${job.replaceAll('_', ' ')} on a segment`, 1), target: 4 });
    onOwn.push(figure(job, 2));
  }
  const mean = (name: string, figures: Figure[], target?: number): Figure => {
    return { name, value: geometricMean(figures), unit: 'x original', target };
  };
  return [
    ...onSegment,
    mean('first four jobs on a segment', onSegment.slice(0, KINDS.length), 1.8),
    mean('first four jobs on own memory', onOwn.slice(0, KINDS.length), 1.25),
    mean('all jobs on a segment', onSegment),
    mean('all jobs on own memory', onOwn),
  ];
}
