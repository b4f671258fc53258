// The same paths as real system calls.

import { spawnSync } from 'node:child_process';

/** Nanoseconds by path, and for `empty`. Says why on stderr, and returns what it has, if Linux cannot be measured. */
export function measureLinux(): Map<string, number> {
  const compiled = spawnSync('cc', ['-O2', '-o', 'build/bench-linux', 'bench/linux.c']).status === 0;
  const run = compiled ? spawnSync('build/bench-linux', { encoding: 'utf8' }) : undefined;
  if (run?.status !== 0) {
    const cause = run ? run.stderr.trim() : 'they need Linux and a C compiler (apt-get install gcc libc6-dev)';
    console.error(`Some figures for Linux are missing: ${cause}`);
  }
  const lines = (run?.stdout ?? '').split('\n').filter(Boolean);
  return new Map(lines.map((line) => line.split('\t')).map(([name, time]) => [name, Number(time)]));
}
