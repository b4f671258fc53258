// An exception can end a kernel call anywhere, since the engine's stack may run out there. If the call held the lock, its
// guard marks that as abandoned. Whoever wants the lock next undoes or finishes the call, as after a death.

import type { KernelExports } from './exports.js';

export interface Guard {
  /** The lock's word, and this thread's name in it. */
  lock: Int32Array;
  name: number;
  /** The changes to mappings that the embedder has yet to hear of. Those of an abandoned call are dropped. */
  readonly changes: unknown[];
}

/** Written by scripts/exports-transform.ts: each export inside its guard. */
declare function guardedExports(raw: KernelExports, guard: Guard): KernelExports;

export const guarded = (raw: KernelExports, guard: Guard): KernelExports => guardedExports(raw, guard);
