// What rewriting costs, and what a rewritten program pays. Runs in Node and in a browser.

import { createKernel, IPC_PRIVATE, type Process } from 'sysvipc-wasm';
import { instantiate, rewrite } from 'sysvipc-wasm/wasi';
import { type Loop, type Measured, ratioOf, repeated, type Timer } from '../../../host/bench/timer.js';
import { emptyCall } from '../../../host/bench/paths.js';
import type { Figure } from '../../../host/bench/report.js';
import type { Inputs } from './inputs.js';
import { copyToOwn, documentBytes, prepareSearch } from './library.js';
import { type LoadedSqlite, loadSqlite, workload } from './sqlite.js';
import { timesInTurns } from '../../measuring/turns.js';
import { workFigures } from './work.js';

const MIB = 1 << 20;

export async function newGuest(): Promise<Process> {
  return (await createKernel()).spawn({ abi: 'wasm32' });
}

/** The time of the first job over that of the second. */
async function inTurns(jobs: (() => unknown)[]): Promise<Measured> {
  return ratioOf(await timesInTurns(jobs, { warmUp: 10, rounds: 15, pause: 200 }));
}

async function bothSqlites(p: Process, { sqlite, glue }: Inputs): Promise<LoadedSqlite[]> {
  return [await loadSqlite(p, glue, rewrite(sqlite)), await loadSqlite(p, glue, sqlite)];
}

export async function sqliteFigure(inputs: Inputs): Promise<Figure> {
  const jobs = (await bothSqlites(await newGuest(), inputs)).map((loaded) => () => workload(loaded));
  return { name: 'rewritten SQLite', ...(await inTurns(jobs)), unit: 'x original', target: 1.3 };
}

async function libraryFigure(inputs: Inputs): Promise<Figure> {
  const [p, bytes] = [await newGuest(), documentBytes()];
  const both = await bothSqlites(p, inputs);
  const addresses = [p.shmat(p.shmget(IPC_PRIVATE, bytes.length, 0o600)), copyToOwn(both[1], bytes)];
  p.write(addresses[0], bytes);
  const jobs = both.map(prepareSearch).map((search, i) => () => search(addresses[i]));
  if (jobs[0]() !== jobs[1]()) throw new Error('the search went wrong');
  return { name: "SQLite's JSON search on a segment", ...(await inTurns(jobs)), unit: 'x original' };
}

function rewritingFigure(timer: Timer, { sqlite }: Inputs): Figure {
  const rounds = Array.from({ length: 5 }, () => (1000 * sqlite.length) / timer.time(repeated(() => rewrite(sqlite))));
  return { name: 'rewriting SQLite', value: Math.max(...rounds), rounds, unit: 'MB/s', least: 20 };
}

async function accessFigures(timer: Timer, inputs: Inputs): Promise<Figure[]> {
  const p = await newGuest();
  const { exports } = await instantiate(p, rewrite(inputs.access));
  const { load, store, add, copy } = exports as Record<string, (...args: number[]) => void>;
  const segment = p.shmat(p.shmget(IPC_PRIVATE, MIB, 0o600));
  // Pages that were never written all share one page of zeros, which would flatter the private copy.
  new Uint8Array((exports.memory as WebAssembly.Memory).buffer).fill(1);
  const inCalls = (name: string, loop: Loop, target?: number): Figure => {
    return { name, ...timer.ratio(loop, emptyCall), unit: 'empty calls', target };
  };
  const copying = (name: string, to: number, from: number, target?: number): Figure => {
    const ratio = timer.ratio(
      (n) => copy(to, from, MIB, n),
      (n) => copy(MIB, 0, MIB, n),
    );
    return { name, ...ratio, unit: 'x private', target };
  };
  return [
    inCalls('load from a segment', (n) => load(segment, n), 3),
    inCalls('store to a segment', (n) => store(segment, n), 3),
    inCalls('atomic add in a segment', (n) => add(segment, n)),
    inCalls('memcpy of 64 bytes to a segment', (n) => copy(segment, 0, 64, n)),
    copying('memcpy of 1 MiB to a segment', segment, 0, 1.5),
    copying('memcpy of 1 MiB from a segment', MIB, segment),
  ];
}

export async function guestFigures(timer: Timer, inputs: Inputs): Promise<Figure[]> {
  const work = inputs.work ? await workFigures(await newGuest(), inputs.work) : [];
  return [
    ...work,
    await libraryFigure(inputs),
    ...(await accessFigures(timer, inputs)),
    rewritingFigure(timer, inputs),
    await sqliteFigure(inputs),
  ];
}
