// The same paths as real system calls.

import { spawnSync } from 'node:child_process';
import { notice } from '../reporting/progress.js';

/** Nanoseconds by path, and for `empty`. Says why on stderr, and returns what it has, if Linux cannot be measured. */
export function measureLinux(rounds: number, ...args: string[]): Map<string, number> {
  const compiled = spawnSync('cc', ['-O2', '-o', 'build/bench-linux', 'bench/subjects/linux.c']).status === 0;
  const runs = Array.from({ length: compiled ? rounds : 0 }, () =>
    spawnSync('build/bench-linux', args, { encoding: 'utf8' }),
  );
  const cause = compiled ? runs[0].stderr.trim() : 'they need Linux and a C compiler (apt-get install gcc libc6-dev)';
  if (cause) notice(`Some figures for Linux are missing: ${cause}`);
  const best = new Map<string, number>();
  for (const line of runs.flatMap((run) => run.stdout.split('\n')).filter(Boolean)) {
    const [name, time] = line.split('\t');
    best.set(name, Math.min(Number(time), best.get(name) ?? Infinity));
  }
  return best;
}
