// How long `sysvipc run` keeps people waiting. Each figure is over a floor that is measured in turns with it.

import { medianOf } from '../../../host/bench/timer.js';
import { geometricMean } from '../../measuring/turns.js';
import { notice } from '../../../host/bench/progress.js';
import type { Figure } from '../../../host/bench/report.js';
import { RUN, shell } from './shell.js';

const HEAP_KILOBYTES = 32 << 10;
const COMPUTING = 'computing.c work.c arrays.c';
const BUILDS = {
  runner: 'runner.c',
  plain: COMPUTING,
  semaphore: `${COMPUTING} -DWITH_SEMAPHORE`,
  handler: `${COMPUTING} -DWITH_HANDLER`,
  tiny: 'tiny.c',
  copy: 'copy.c',
};

function wallTime(script: string): number {
  const start = performance.now();
  shell(script);
  return performance.now() - start;
}

const printed = (script: string) => (): number => Number(shell(script).stdout);
const job = (name: string): (() => number) => printed(`${RUN} build/runner.wasm ${name}`);

/** Prints the microseconds until all have started. */
const emptyWorkers = (count: number): string => `"$NODE" -e 'const start = performance.now();
  const workers = Array.from({ length: ${count} }, () => new worker_threads.Worker("require(\\"worker_threads\\").parentPort.postMessage(0)", { eval: true }));
  Promise.all(workers.map((worker) => events.once(worker, "message"))).then(() => console.log("%d", 1000 * (performance.now() - start)))'`;

function peakKilobytes(name: string): number {
  const report = `process.on('exit',()=>console.error(process.resourceUsage().maxRSS))`;
  const { stderr } = shell(
    `"$NODE" --import "data:text/javascript,${report}" dist/cli.js run build/runner.wasm ${name}`,
  );
  return Math.max(...stderr.split('\n').map(Number));
}

const NODE_WASI = `"$NODE" --no-warnings -e 'const runtime = new wasi.WASI({ version: "preview1" });
  runtime.start(new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync("build/copy.wasm")), runtime.getImportObject()))'`;
const copying = (command: string) => (): number =>
  Number(shell(`head -c 256M /dev/zero | ${command} | cat >/dev/null`).stderr);

function figure(
  name: string,
  unit: string,
  target: number | undefined,
  measured: () => number,
  floor: () => number,
  rounds = 3,
): Figure {
  return { name, unit, target, ...medianOf(Array.from({ length: rounds }, () => measured() / floor())) };
}

/** The programs take turns, and each job keeps its best time. */
function computingFigures(): Figure[] {
  const timesOf = (name: string): number[] => shell(`${RUN} build/${name}.wasm`).stdout.trim().split('\n').map(Number);
  const rounds = Array.from({ length: 5 }, () => ['plain', 'semaphore', 'handler'].map(timesOf));
  const [plain, ...others] = rounds[0].map((times, program) =>
    times.map((_, i) => Math.min(...rounds.map((round) => round[program][i]))),
  );
  return ['that cannot attach', 'with a signal handler'].map((kind, program) => ({
    name: `computing, in a program ${kind}`,
    value: geometricMean(others[program].map((time, i) => time / plain[i])),
    unit: 'x plain',
    target: 1.05,
  }));
}

export function runnerFigures(): Figure[] {
  try {
    for (const [name, source] of Object.entries(BUILDS))
      shell(`cd bench/subjects/programs; "$NODE" ../../../dist/cli.js cc -O2 ${source} -o ../../../build/${name}.wasm`);
  } catch (error) {
    notice(`the figures of the runner are missing: ${(error as Error).message}`);
    return [];
  }
  const tiny = (): number => wallTime(`${RUN} build/tiny.wasm`);
  const growth = (): number => peakKilobytes('one-fork') - peakKilobytes('nothing');
  return [
    figure('run of a tiny program', 'x one empty worker', 2, tiny, () => wallTime(emptyWorkers(1)), 9),
    figure('40 living children', 'x 40 empty workers', 1.5, job('children'), printed(emptyWorkers(40))),
    figure('fork, exit and wait with a 32 MiB heap', 'x one copy', 4, job('fork'), job('copy')),
    figure('peak memory of that fork', 'heaps', 3, growth, () => HEAP_KILOBYTES),
    ...computingFigures(),
    figure('the latest of 30 handlers, in a program that spins', 'ms late', 10, job('lateness'), () => 1000),
    figure('copying from a pipe to a pipe', 'x node:wasi', 1.5, copying(`${RUN} build/copy.wasm`), copying(NODE_WASI)),
  ];
}
