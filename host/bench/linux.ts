// The same measurements with real system calls, which linux.c makes.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { notice } from './progress.js';

/** The build puts it beside this code. */
const SOURCE = fileURLToPath(new URL('linux.c', import.meta.url));

/** Built at the first need; `null` if it cannot be. */
let program: string | null | undefined;
const said = new Set<string>();

function build(): string | null {
  if (process.platform !== 'linux') return null;
  const folder = mkdtempSync(join(tmpdir(), 'sysvipc-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'linux');
  return spawnSync('cc', ['-O2', '-o', path, SOURCE, '-lrt']).status === 0 ? path : null;
}

/** Its lines, each a name and numbers. Says why on stderr, and returns what it has, if Linux cannot be measured. */
export function runOnLinux(...args: string[]): [name: string, values: number[]][] {
  if (program === undefined) program = build();
  const run = program ? spawnSync(program, args, { encoding: 'utf8', maxBuffer: Infinity }) : undefined;
  const cause = run
    ? (run.error?.message ?? run.stderr.trim())
    : 'they need Linux and a C compiler (apt-get install gcc libc6-dev)';
  if (cause && !said.has(cause) && said.add(cause)) notice(`Some figures for Linux are missing: ${cause}`);
  const lines = (run?.stdout ?? '').split('\n').filter(Boolean);
  return lines.map((line) => line.split('\t')).map(([name, ...values]) => [name, values.map(Number)]);
}

/** The best of some runs, in nanoseconds, by path and for `empty`. */
export function measureLinux(rounds: number, ...args: string[]): Map<string, number> {
  const best = new Map<string, number>();
  for (let round = 0; round < rounds; round++)
    for (const [name, [time]] of runOnLinux(...args)) best.set(name, Math.min(time, best.get(name) ?? Infinity));
  return best;
}
