// What rewriting costs, and what a rewritten program pays. Runs in Node and in a browser.

import { createKernel, IPC_PRIVATE, type Process } from 'sysvipc-wasm';
import { instantiate, rewrite } from 'sysvipc-wasm/wasi';
import { type Loop, ratioOf, repeated, type Timer } from '../measure.js';
import { emptyCall } from '../paths.js';
import type { Figure } from '../report.js';
import type { Inputs } from './inputs.js';
import { loadSqlite, workload } from './sqlite.js';
import { workFigures } from './work.js';

const MIB = 1 << 20;
const WARM_UP_ROUNDS = 10;
const SQLITE_ROUNDS = 15;

function milliseconds(action: () => unknown): number {
  const start = performance.now();
  action();
  return performance.now() - start;
}

async function newGuest(): Promise<Process> {
  return (await createKernel()).spawn({ abi: 'wasm32' });
}

export async function sqliteFigure({ sqlite, glue }: Inputs): Promise<Figure> {
  const p = await newGuest();
  const both = [await loadSqlite(p, glue, rewrite(sqlite)), await loadSqlite(p, glue, sqlite)];
  const rounds: number[][] = [];
  while (rounds.length < WARM_UP_ROUNDS + SQLITE_ROUNDS) {
    rounds.push(both.map((engine) => milliseconds(() => workload(engine))));
    // The optimising compiler works in the background, and needs a core.
    await new Promise((elapsed) => setTimeout(elapsed, rounds.length < WARM_UP_ROUNDS ? 200 : 0));
  }
  return { name: 'rewritten SQLite', ...ratioOf(rounds.slice(WARM_UP_ROUNDS)), unit: 'x original', target: 1.35 };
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
  return [...work, ...(await accessFigures(timer, inputs)), rewritingFigure(timer, inputs), await sqliteFigure(inputs)];
}
