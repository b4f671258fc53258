import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** The V8 flags under which programs run best. */
export function engineFlags(): string[] {
  const version = parseFloat(process.versions.v8);
  return [
    // Rewritten code takes long to optimise, and the program should keep a core meanwhile.
    `--wasm-num-compilation-tasks=${Math.max(availableParallelism() - 1, 1)}`,
    // Node 20 to 23 can abort if a worker is terminated while its JavaScript is being optimised in the background.
    ...(version < 13.6 ? ['--no-concurrent-recompilation'] : []),
    // Without hints, V8 spills registers around every accessor call, even one that is never made.
    ...(version < 13.7 ? ['--experimental-wasm-branch-hinting'] : []),
    // Rewriting takes a big function over the size at which V8 settles for a cruder register allocator.
    ...(version < 11.8 ? ['--no-turbo-use-mid-tier-regalloc-for-huge-functions'] : []),
  ];
}

/** Comes before the first worker is started. */
export function setEngineFlags(): void {
  for (const flag of engineFlags()) setFlagsFromString(flag);
}
