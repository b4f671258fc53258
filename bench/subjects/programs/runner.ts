// How long `sysvipc run` keeps people waiting. Each figure is over a floor that is measured in turns with it.

import { spawnSync } from 'node:child_process';
import { medianOf } from '../../measuring/timer.js';
import { notice } from '../../reporting/progress.js';
import type { Figure } from '../../reporting/report.js';

const HEAP_KILOBYTES = 32 << 10;
const RUN = '"$NODE" dist/cli.js run';
const BUILDS = {
  runner: 'runner.c',
  plain: 'runner.c -DONLY_COMPUTING',
  semaphore: 'runner.c -DONLY_COMPUTING -DWITH_SEMAPHORE',
  handler: 'runner.c -DONLY_COMPUTING -DWITH_HANDLER',
  copy: 'copy.c',
};

function shell(script: string): { stdout: string; stderr: string } {
  const env = { ...process.env, NODE: process.execPath, SYSVIPC_STATE: '' };
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { encoding: 'utf8', env });
  if (status !== 0) throw new Error(`${script}: ${stderr}`);
  return { stdout, stderr };
}

function wallTime(script: string): number {
  const start = performance.now();
  shell(script);
  return performance.now() - start;
}

const printed = (script: string) => (): number => Number(shell(script).stdout);
const job = (name: string, program = 'runner'): (() => number) => printed(`${RUN} build/${program}.wasm ${name}`);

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

export function runnerFigures(): Figure[] {
  try {
    for (const [name, source] of Object.entries(BUILDS))
      shell(`"$NODE" dist/cli.js cc -O2 bench/subjects/programs/${source} -o build/${name}.wasm`);
  } catch (error) {
    notice(`the figures of the runner are missing: ${(error as Error).message}`);
    return [];
  }
  const tiny = (): number => wallTime(`${RUN} build/semaphore.wasm`);
  const growth = (): number => peakKilobytes('one-fork') - peakKilobytes('nothing');
  return [
    figure('run of a tiny program', 'x one empty worker', 2, tiny, () => wallTime(emptyWorkers(1)), 9),
    figure('40 living children', 'x 40 empty workers', 1.5, job('children'), printed(emptyWorkers(40))),
    figure('fork, exit and wait with a 32 MiB heap', 'x one copy', 4, job('fork'), job('copy')),
    figure('peak memory of that fork', 'heaps', 3, growth, () => HEAP_KILOBYTES),
    figure(
      'computing, in a program that cannot attach',
      'x plain',
      1.05,
      job('compute', 'semaphore'),
      job('compute', 'plain'),
    ),
    figure(
      'computing, in a program with a signal handler',
      'x plain',
      1.05,
      job('compute', 'handler'),
      job('compute', 'plain'),
    ),
    figure(
      'copying from a pipe to a pipe',
      'x node:wasi',
      undefined,
      copying(`${RUN} build/copy.wasm`),
      copying(NODE_WASI),
    ),
  ];
}
