// An exception can end a kernel call anywhere, since the engine's stack may run out there. If the call held the lock, this
// marks it as abandoned, which takes no stack. Whoever wants it next undoes or finishes the call, as after a death.

import { ABANDONED_LOCK, LOCK_WAITERS } from '../../assembly/shared/protocol.js';
import type { KernelExports } from './exports.js';

/**
 * Written by the build: each export, inside a `try` that throws what `onThrow` returns. Each has code of its own, so
 * that V8 still inlines the call into WebAssembly.
 */
declare function guarded(raw: KernelExports, onThrow: (error: unknown) => unknown): KernelExports;

export class Guard {
  /** The lock's word, and this thread's name in it. */
  lock: Int32Array = new Int32Array(1);
  name = -1;

  /** `changes` are those that the embedder has yet to hear of. */
  constructor(private readonly changes: unknown[]) {}

  around(raw: KernelExports): KernelExports {
    return guarded(raw, (error) => {
      // A trap would be the kernel's own fault, and counts as the death of its thread.
      if ((this.lock[0] & ~LOCK_WAITERS) !== this.name || error instanceof WebAssembly.RuntimeError) return error;
      this.changes.length = 0;
      Atomics.store(this.lock, 0, ABANDONED_LOCK);
      return error;
    });
  }
}
