// What fork costs, and what it gains: processes.c under the command, beside the same C on Linux.

import { spawnSync } from 'node:child_process';
import { notice } from '../../../host/bench/progress.js';
import type { Figure } from '../../../host/bench/report.js';

const BUILD = `wasi="clang --target=wasm32-wasi -O2 bench/subjects/programs/processes.c $("$NODE" dist/cli.js cflags)"
  $wasi -o build/processes.wasm; $wasi -DWITHOUT_FORK -o build/one-process.wasm`;

function shell(script: string): number {
  const env = { ...process.env, NODE: process.execPath, SYSVIPC_STATE: '' };
  const { status, stdout } = spawnSync('sh', ['-ec', script], { encoding: 'utf8', env });
  return status === 0 ? Number(stdout) : NaN;
}

export function processFigures(): Figure[] {
  if (Number.isNaN(shell(BUILD))) {
    notice('the figures of fork are missing: they need the WASI toolchain');
    return [];
  }
  const here = (job: string, file = 'processes'): number => shell(`"$NODE" dist/cli.js run build/${file}.wasm ${job}`);
  shell('clang -O2 bench/subjects/programs/processes.c -o build/processes');
  const onLinux = (job: string): number => shell(`unshare -ri build/processes ${job}`);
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
