import { availableParallelism } from 'node:os';

/** The V8 flags under which rewritten code runs best. */
export function engineFlags(): string[] {
  const version = parseFloat(process.versions.v8);
  return [
    // Rewritten code takes long to optimise, and the program should keep a core meanwhile.
    `--wasm-num-compilation-tasks=${Math.max(availableParallelism() - 1, 1)}`,
    // Without hints, V8 spills registers around every accessor call, even one that is never made.
    ...(version < 13.7 ? ['--experimental-wasm-branch-hinting'] : []),
    // Rewriting takes a big function over the size at which V8 settles for a cruder register allocator.
    ...(version < 11.8 ? ['--no-turbo-use-mid-tier-regalloc-for-huge-functions'] : []),
  ];
}
