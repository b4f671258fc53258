// What fork costs, and what it gains: processes.c under the command, beside the same C on Linux.

import { notice } from '../../../host/bench/progress.js';
import type { Figure } from '../../../host/bench/report.js';
import { RUN, tryShell } from './shell.js';

const BUILD = `wasi="clang --target=wasm32-wasi -O2 bench/subjects/programs/processes.c $("$NODE" dist/cli.js cflags)"
  $wasi -o build/processes.wasm; $wasi -DWITHOUT_FORK -o build/one-process.wasm`;

function numberFrom(script: string): number {
  const { status, stdout } = tryShell(script);
  return status === 0 ? Number(stdout) : NaN;
}

export function processFigures(): Figure[] {
  if (Number.isNaN(numberFrom(BUILD))) {
    notice('the figures of fork are missing: they need the WASI toolchain');
    return [];
  }
  const here = (job: string, file = 'processes'): number => numberFrom(`${RUN} build/${file}.wasm ${job}`);
  numberFrom('clang -O2 bench/subjects/programs/processes.c -o build/processes');
  const onLinux = (job: string): number => numberFrom(`unshare -ri build/processes ${job}`);
  const [fork, linuxFork] = [here('fork'), onLinux('fork')];
  return [
    { name: 'fork, exit and wait', value: fork, unit: 'us', linux: linuxFork, target: 3 * linuxFork || undefined },
    {
      name: 'a function that cannot fork, in a program that can',
      value: here('0') / here('0', 'one-process'),
      unit: 'x one that cannot',
    },
    {
      name: 'matrix product over two children',
      value: here('1') / here('2'),
      unit: 'x as fast as one',
      least: 1.7,
      linux: onLinux('1') / onLinux('2'),
    },
  ];
}
