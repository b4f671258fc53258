// Times the hot paths. Runs in Node and in a browser.

import { IPC_CREAT, IPC_RMID, O_CREAT, O_RDWR, type Kernel, type Process } from 'sysvipc-wasm';
import type { Timer } from './timer.js';
import { clockRead, emptyCall, hotPaths, type Path } from './paths.js';
import type { HotPaths } from './report.js';

export interface Plan {
  rounds: number;
  /** Whether to time each path beside 32,766 other objects of each kind too. */
  crowded?: boolean;
  /** Default: all. */
  names?: string[];
  onRound?: (round: number) => void;
}

export interface Subject {
  process: Process;
  paths: Path[];
}

export function subjectOn(kernel: Kernel): Subject {
  kernel.spawn({ uid: 0 }).writeProc('/proc/sys/kernel/shmmni', '32768');
  const process = kernel.spawn({ memory: new WebAssembly.Memory({ initial: 1 }) });
  return { process, paths: hotPaths(process) };
}

const MOST_SETS_AND_QUEUES = 30_000;

/**
 * Adds segments, and as many sets, queues and named objects up to 30,000, and returns a function that removes them. Their keys differ
 * only in their high bits, which a weak hash would put in one bucket.
 */
export function crowd(p: Process, count: number): () => void {
  const keys = Array.from({ length: count }, (_, i) => (i + 1) << 16);
  const segments = keys.map((key) => p.shmget(key, 4096, IPC_CREAT | 0o600));
  const sets = keys.slice(0, MOST_SETS_AND_QUEUES).map((key) => p.semget(key, 1, IPC_CREAT | 0o600));
  const queues = keys.slice(0, MOST_SETS_AND_QUEUES).map((key) => p.msgget(key, IPC_CREAT | 0o600));
  const names = keys.slice(0, MOST_SETS_AND_QUEUES).map((key) => `/crowd-${key}`);
  const handles = names.map((name) => p.shmOpen(name, O_RDWR | O_CREAT));
  if ([segments, sets, queues, handles].some((ids) => ids.includes(-1)))
    throw new Error(`could not create ${count} objects`);
  return () => {
    for (const id of segments) p.shmctl(id, IPC_RMID);
    for (const handle of handles) p.close(handle);
    for (const name of names) p.shmUnlink(name);
    for (const id of sets) p.semctl(id, 0, IPC_RMID);
    for (const id of queues) p.msgctl(id, IPC_RMID);
  };
}

/** A shared machine changes speed from second to second, so the cases take turns and each keeps its best round. */
export function measurePaths(timer: Timer, { process, paths: all }: Subject, plan: Plan): HotPaths {
  const paths = all.filter(({ name }) => plan.names?.includes(name) ?? true);
  const timeAll = (): number[] => paths.map(({ loop }) => timer.time(loop));
  function beside(count: number): number[] {
    if (!plan.crowded) return [];
    const disperse = crowd(process, count);
    const times = timeAll();
    disperse();
    return times;
  }
  const rounds = Array.from({ length: plan.rounds }, (_, round) => {
    plan.onRound?.(round);
    return {
      floors: [timer.time(emptyCall), timer.time(clockRead)],
      alone: timeAll(),
      beside32766: beside(32766),
    };
  });
  const times = (row: keyof (typeof rounds)[number], i: number): number[] => rounds.map((round) => round[row][i]);
  const best = (...cell: Parameters<typeof times>): number => Math.min(...times(...cell));
  const [empty, clock] = [best('floors', 0), best('floors', 1)];
  return {
    empty,
    emptyRounds: times('floors', 0),
    clock,
    paths: paths.map(({ name, calls, clocks }, i) => ({
      name,
      time: best('alone', i),
      rounds: times('alone', i),
      target: calls * empty + clocks * clock || undefined,
      beside32766: best('beside32766', i) || undefined,
    })),
  };
}
