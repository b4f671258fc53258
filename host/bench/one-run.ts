// One run: which measurements are made, and in what order.

import { createKernel } from 'sysvipc-wasm';
import { latencyFigures, type Traffic } from './latencies.js';
import { measureLinux } from './linux.js';
import { measurePaths, type Plan, type Subject, subjectOn } from './path-rounds.js';
import { Progress } from './progress.js';
import type { Figure, Report } from './report.js';
import { Timer } from './timer.js';
import { sizeFigures, workerFigures } from './two-workers.js';

export interface Choices extends Traffic {
  quick: boolean;
  /** Parts of the names of paths and groups. None means all. */
  filters: string[];
}

export type Groups = Record<string, () => Figure[] | Promise<Figure[]>>;

/** What the project's own benchmark measures besides. */
export interface Extension {
  groups(timer: Timer, subject: Subject): Groups;
  /** Comes before any other measurement. */
  start?(timer: Timer, names: string[]): Promise<void>;
  /** Comes after all others, and adds to the report. */
  finish?(timer: Timer, report: Report, plan: Required<Pick<Plan, 'rounds' | 'names'>>): Promise<void>;
}

const GIB = 2 ** 30;

function select(names: string[], filters: string[]): string[] {
  const matching = (filter: string): string[] => {
    const found = names.filter((name) => name.toLowerCase().includes(filter.toLowerCase()));
    if (found.length === 0) throw new Error(`--filter ${filter} matches none of: ${names.join('; ')}`);
    return found;
  };
  return filters.flatMap(matching);
}

export async function runBenchmark({ quick, filters, ...traffic }: Choices, extension?: Extension): Promise<Report> {
  const timer = new Timer();
  const subject = subjectOn(await createKernel({ maxBytes: 2 * GIB }));
  let linux: Map<string, number> | undefined;
  const linuxTimes = (): Map<string, number> => (linux ??= measureLinux(quick ? 4 : 8));
  const groups: Groups = {
    transports: () => latencyFigures(traffic),
    workers: () => workerFigures(linuxTimes()),
    sizes: () => sizeFigures(measureLinux(1, 'sizes')),
    ...extension?.groups(timer, subject),
  };
  const pathNames = subject.paths.map(({ name }) => name);
  const all = [...pathNames, ...Object.keys(groups)];
  const names = filters.length > 0 ? select(all, filters) : quick ? [...pathNames, 'transports'] : all;
  const hasPaths = pathNames.some((name) => names.includes(name));
  const chosen = Object.keys(groups).filter((name) => names.includes(name));
  const rounds = quick ? 2 : 4;
  const progress = new Progress(rounds + Number(hasPaths) + chosen.length);

  await extension?.start?.(timer, names);
  const onRound = (round: number): void => progress.step(`hot paths, round ${round + 1} of ${rounds}`);
  const hot = measurePaths(timer, subject, { rounds, names, crowded: hasPaths && !quick, onRound });
  if (hasPaths) progress.step('Linux');
  for (const path of hot.paths) path.linux = linuxTimes().get(path.name);
  const report: Report = { runtime: `Node ${process.version}`, ...hot, figures: [] };
  for (const name of chosen) {
    progress.step(name);
    report.figures.push(...(await groups[name]()).map((figure) => ({ ...figure, group: name })));
  }
  report.emptySyscall = linux?.get('empty');
  progress.end();
  await extension?.finish?.(timer, report, { rounds, names });
  return report;
}
