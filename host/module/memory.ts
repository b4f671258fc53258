// Getting a kernel's linear memory from the engine, and getting the engine to take it back.

import { Failure, WASM_PAGE_SIZE } from '../../assembly/shared/protocol.js';
import { errorFor } from '../common/errors.js';

/** Turns the engine's refusal of memory or address space into an error that says what to do. */
export function rethrowRefusal(error: unknown): never {
  throw error instanceof RangeError ? errorFor(Failure.OutOfMemory, 0) : error;
}

/** `maximum` is in WebAssembly's pages. */
export function createMemory(maximum: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum, shared: true });
  } catch (error) {
    rethrowRefusal(error);
  }
}

/**
 * V8 does not count a shared memory as a reason to collect garbage. It does count an unshared one, which costs nothing
 * while it is untouched. This waits for the caller's stack to unwind, where the shared one may still be.
 */
export function urgeCollection(bytes: number): void {
  void Promise.resolve()
    .then(() => new WebAssembly.Memory({ initial: bytes / WASM_PAGE_SIZE }))
    .catch(() => undefined);
}
