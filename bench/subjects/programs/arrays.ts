// arrays.c's jobs, rewritten, over the same jobs as the compiler left them. Runs in Node and in a browser.

import { IPC_PRIVATE, type Process } from 'sysvipc-wasm';
import { instantiate, rewrite } from 'sysvipc-wasm/wasi';
import { geometricMean, timesInTurns } from '../../measuring/turns.js';
import type { Figure } from '../../../host/bench/report.js';

type Job = (...args: number[]) => number;

const MIB = 1 << 20;
/** Arrays that start at the same place in a page would get in each other's way in the cache. */
const STAGGER = 1088;
const SIDE = 128;
/** In a round. A page's clock is too coarse for one. */
const REPEATS = 2;
const TURNS = { warmUp: 3, rounds: 7, pause: 15 };
const PLACES = [
  { name: 'in own memory', target: 1.1 },
  { name: 'in one segment', target: 1.5 },
  { name: 'in a segment each', target: 1.6 },
  { name: 'the second in own memory' },
];

/** For the parts of the C library that `sysvipc cc` links in, and that no job calls. */
export const UNUSED = { wasi_snapshot_preview1: new Proxy({}, { get: () => () => 0 }) };

function ownArrays({ memory }: WebAssembly.Exports): number[] {
  const start = (memory as WebAssembly.Memory).grow((3 * MIB) >> 16) << 16;
  return [0, 1, 2].map((i) => start + i * MIB);
}

/** For each job, its figure in each of the places. */
async function figuresOf(p: Process, bytes: Uint8Array): Promise<Map<string, number[]>> {
  const plain = (await WebAssembly.instantiate(bytes as BufferSource, UNUSED)).instance.exports;
  const { exports } = await instantiate(p, rewrite(bytes), UNUSED);
  const segment = (size: number): number => p.shmat(p.shmget(IPC_PRIVATE, size, 0o600));
  const one = segment(3 * MIB);
  const own = ownArrays(exports);
  const places: [WebAssembly.Exports, number[]][] = [
    [plain, ownArrays(plain)],
    [exports, own],
    [exports, [0, 1, 2].map((i) => one + i * MIB)],
    [exports, [MIB, MIB, MIB].map(segment)],
    [exports, [one, own[1], one + 2 * MIB]],
  ];
  const figures = new Map<string, number[]>();
  for (const name of Object.keys(plain).filter((key) => typeof plain[key] === 'function')) {
    const jobs = places.map(
      ([jobs, arrays]) =>
        () =>
          (jobs[name] as Job)(...arrays.map((at, i) => at + i * STAGGER), SIDE),
    );
    if (new Set(jobs.map((job) => job())).size > 1) throw new Error(`${name} went wrong`);
    const rounds = await timesInTurns(
      jobs.map((job) => () => Array.from({ length: REPEATS }, job)),
      TURNS,
    );
    const [original, ...best] = jobs.map((_, i) => Math.min(...rounds.map((times) => times[i])));
    figures.set(
      name.replaceAll('_', ' '),
      best.map((time) => time / original),
    );
  }
  return figures;
}

/** `builds` are of the same jobs, by different compilers or with different flags. */
export async function arrayFigures(
  newGuest: () => Promise<Process>,
  builds: Record<string, Uint8Array>,
): Promise<Figure[]> {
  const all: { build: string; job: string; values: number[] }[] = [];
  for (const [build, bytes] of Object.entries(builds))
    for (const [job, values] of await figuresOf(await newGuest(), bytes)) all.push({ build, job, values });
  const row = (name: string, chosen: typeof all, hasTargets = false): Figure[] =>
    PLACES.map((place, i) => ({
      name: `${name}, ${place.name}`,
      value: geometricMean(chosen.map(({ values }) => values[i])),
      unit: 'x original',
      target: hasTargets ? place.target : undefined,
      cell: [name, place.name],
    }));
  const rowsBy = (key: 'build' | 'job'): Figure[] =>
    [...new Set(all.map((each) => each[key]))].flatMap((name) =>
      row(
        name,
        all.filter((each) => each[key] === name),
      ),
    );
  const worst = Math.max(...all.flatMap(({ values }) => values.filter((_, i) => PLACES[i].target)));
  return [
    ...rowsBy('job'),
    ...rowsBy('build'),
    ...row('all array loops', all, true),
    {
      name: 'the worst array loop, with all arrays in one kind of memory',
      value: worst,
      unit: 'x original',
      target: 2.5,
    },
  ];
}
