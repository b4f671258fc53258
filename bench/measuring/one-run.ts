// One run: which measurements are made, and in what order.

import { createKernel } from 'sysvipc-wasm';
import { dataFigures, growthFigures, snapshotFigures, startUpFigures } from '../subjects/one-thread.js';
import { inChild } from './own-process.js';
import { measureLinux } from '../subjects/linux.js';
import { Timer } from './timer.js';
import { addPglite } from '../subjects/pglite.js';
import { progress } from '../reporting/progress.js';
import type { Figure, Report } from '../reporting/report.js';
import { measurePaths, subjectOn } from './path-rounds.js';
import { rewrittenFigures, ringFigures } from '../subjects/programs/node.js';
import { processFigures } from '../subjects/programs/processes.js';
import { runnerFigures } from '../subjects/programs/runner.js';
import { engineFlags } from '../../host/cli/run/engine.js';
import { sizeFigures, workerFigures } from '../subjects/two-workers.js';

export interface Choices {
  quick: boolean;
  pglite: boolean;
  /** Parts of the names of paths and groups. None means all. */
  filters: string[];
}

const GIB = 2 ** 30;

function select(names: string[], filters: string[]): string[] {
  const matching = (filter: string): string[] => {
    const found = names.filter((name) => name.toLowerCase().includes(filter.toLowerCase()));
    if (found.length === 0) throw new Error(`--filter ${filter} matches none of:\n  ${names.join('\n  ')}`);
    return found;
  };
  return filters.flatMap(matching);
}

export async function runBenchmark({ quick, pglite, filters }: Choices): Promise<Report> {
  const timer = new Timer();
  const subject = subjectOn(await createKernel({ maxBytes: 2 * GIB }));
  let linux: Map<string, number> | undefined;
  const linuxTimes = (): Map<string, number> => (linux ??= measureLinux(quick ? 4 : 8));
  const groups: Record<string, () => Figure[] | Promise<Figure[]>> = {
    coarse: () => inChild([], 'coarse'),
    kernels: () => inChild([], 'kernels'),
    data: () => dataFigures(timer, subject),
    growth: () => growthFigures(timer, subject),
    'start-up': () => startUp,
    workers: () => workerFigures(linuxTimes()),
    sizes: () => sizeFigures(measureLinux(1, 'sizes')),
    snapshots: () => snapshotFigures(timer),
    wasi: rewrittenFigures,
    arrays: () => inChild(engineFlags(), 'arrays'),
    postgres: () => inChild(engineFlags(), 'postgres'),
    ring: ringFigures,
    runner: runnerFigures,
    fork: processFigures,
  };
  const pathNames = subject.paths.map(({ name }) => name);
  const all = [...pathNames, ...Object.keys(groups)];
  const names = filters.length > 0 ? select(all, filters) : quick ? pathNames : all;
  const hasPaths = pathNames.some((name) => names.includes(name));

  // Before there is any garbage, whose collection would hide what a kernel adds to the resident size.
  const startUp = names.includes('start-up') ? await startUpFigures(timer) : [];
  const rounds = quick ? 2 : 4;
  const onRound = (round: number): void => progress(`hot paths, round ${round + 1} of ${rounds}`);
  const hot = measurePaths(timer, subject, { rounds, names, crowded: hasPaths && !quick, onRound });
  if (hasPaths) progress('Linux');
  for (const path of hot.paths) path.linux = linuxTimes().get(path.name);

  const report: Report = { runtime: `Node ${process.version}`, ...hot, figures: [] };
  const chosen = Object.keys(groups).filter((name) => names.includes(name));
  for (const [i, name] of chosen.entries()) {
    progress(`${name}, group ${i + 1} of ${chosen.length}`);
    report.figures.push(...(await groups[name]()).map((figure) => ({ ...figure, group: name })));
  }
  report.emptySyscall = linux?.get('empty');
  // Last, because once any memory has grown, as PGlite's does, V8 checks every typed array access in the thread.
  if (hasPaths && pglite) {
    progress('PGlite');
    await addPglite(timer, report.paths, rounds);
  }
  const needsInputs = names.includes('wasi') || names.includes('arrays');
  if (quick || !(hasPaths || needsInputs)) return report;

  progress('Chromium');
  // These bring large packages, which a quick run should not load.
  const [{ measureChromium }, { readInputs }] = [
    await import('./chromium.js'),
    await import('../subjects/programs/inputs.js'),
  ];
  report.chromium = await measureChromium({ rounds, names }, needsInputs ? await readInputs() : undefined);
  return report;
}
