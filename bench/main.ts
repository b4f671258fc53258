// npm run bench -- [OPTIONS]: `sysvipc bench`, and what needs the project's sources and tools.

import type { Extension } from '../host/bench/one-run.js';
import { notice } from '../host/bench/progress.js';
import type { Figure } from '../host/bench/report.js';
import { OPTIONS, runBench } from '../host/cli/bench.js';
import { describeOptions, HelpWanted } from '../host/cli/options.js';
import { causeOf } from '../host/cli/output.js';
import { engineFlags } from '../host/cli/run/engine.js';
import { inChild } from './measuring/own-process.js';
import { dataFigures, growthFigures, snapshotFigures, startUpFigures } from './subjects/one-thread.js';
import { addPglite } from './subjects/pglite.js';
import { rewrittenFigures, ringFigures } from './subjects/programs/node.js';
import { pointerFigures } from './subjects/programs/pointers.js';
import { processFigures } from './subjects/programs/processes.js';
import { runnerFigures } from './subjects/programs/runner.js';

const PGLITE = '--pglite';
const args = process.argv.slice(2);
const isQuick = args.includes('--quick');
const own = args.includes(PGLITE) ? [PGLITE] : [];
let startUp: Figure[] = [];

const extension: Extension = {
  groups: (timer, subject) => ({
    coarse: () => inChild([], 'coarse'),
    kernels: () => inChild([], 'kernels'),
    data: () => dataFigures(timer, subject),
    growth: () => growthFigures(timer, subject),
    'start-up': () => startUp,
    snapshots: () => snapshotFigures(timer),
    emulator: () => inChild(engineFlags(), 'emulator'),
    wasi: rewrittenFigures,
    arrays: () => inChild(engineFlags(), 'arrays'),
    pointers: pointerFigures,
    postgres: () => inChild(engineFlags(), 'postgres'),
    ring: ringFigures,
    runner: runnerFigures,
    fork: processFigures,
  }),

  // Before there is any garbage, whose collection would hide what a kernel adds to the resident size.
  async start(timer, names) {
    if (names.includes('start-up')) startUp = await startUpFigures(timer);
  },

  async finish(timer, report, plan) {
    // Last, because once any memory has grown, as PGlite's does, V8 checks every typed array access in the thread.
    if (own.length > 0 && report.paths.length > 0) await addPglite(timer, report.paths, plan.rounds);
    const needsInputs = plan.names.includes('wasi') || plan.names.includes('arrays');
    if (isQuick || !(report.paths.length > 0 || needsInputs)) return;
    notice('Chromium');
    // These bring large packages, which a quick run should not load.
    const [{ measureChromium }, { readInputs }] = [
      await import('./measuring/chromium.js'),
      await import('./subjects/programs/inputs.js'),
    ];
    report.chromium = await measureChromium(plan, needsInputs ? await readInputs() : undefined);
  },
};

try {
  // npm runs scripts in the project's folder, but a user means the one that they are in.
  await runBench(
    args.filter((word) => word !== PGLITE),
    own,
    extension,
    process.env.INIT_CWD,
  );
} catch (error) {
  const options = describeOptions({ ...OPTIONS, pglite: { help: 'also time @electric-sql/pglite' } });
  if (error instanceof HelpWanted) console.log(['Usage: npm run bench -- [OPTIONS]', '', ...options].join('\n'));
  else notice(`bench: ${causeOf(error)}`);
  process.exitCode = Number(!(error instanceof HelpWanted));
}
