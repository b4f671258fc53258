/** The V8 flags under which rewritten code runs best. Newer engines need none. */
export function engineFlags(): string[] {
  const version = parseFloat(process.versions.v8);
  return [
    // Without hints, V8 spills registers around every accessor call, even one that is never made.
    ...(version < 13.7 ? ['--experimental-wasm-branch-hinting'] : []),
    // Rewriting takes a big function over the size at which V8 settles for a cruder register allocator.
    ...(version < 11.8 ? ['--no-turbo-use-mid-tier-regalloc-for-huge-functions'] : []),
  ];
}
