// Getting a kernel's linear memory from the engine, and getting the engine to take it back.

import { Failure, REPLY_SIZE, WASM_PAGE_SIZE } from '../../assembly/shared/protocol.js';
import { errorFor } from '../common/errors.js';
import { IN_NODE } from '../common/platform.js';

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

/** Bytes of closed kernels that are worth a collection. */
const TOLERATED_GARBAGE = 2 ** 27;
/**
 * Over half of Node's largest default heap, at which V8 collects at once. On Node 22 and 24 a gradual collection frees
 * no shared memory if any grows meanwhile, as the next kernel's does.
 */
const URGENT_BALLAST = 2 ** 31 + 2 ** 27;

let garbage = 0;

/**
 * V8 does not count a shared memory as a reason to collect garbage. It does count an unshared one, which costs nothing
 * while it is untouched. This waits for the caller's stack to unwind, where the shared one may still be.
 */
function urgeCollection(bytes: number): void {
  garbage += bytes;
  if (garbage < TOLERATED_GARBAGE) return;
  const initial = (IN_NODE ? URGENT_BALLAST : garbage) / WASM_PAGE_SIZE;
  garbage = 0;
  void Promise.resolve()
    .then(() => new WebAssembly.Memory({ initial }))
    .catch(() => undefined);
}

/** This thread's hold on a kernel's memory. */
export class HeldMemory {
  #memory: WebAssembly.Memory | undefined;
  #whole: Uint8Array;
  /** By length, the latest view of that many bytes. */
  #ranges: (Uint8Array | undefined)[] = new Array(REPLY_SIZE + 1);

  constructor(memory: WebAssembly.Memory) {
    this.#memory = memory;
    this.#whole = new Uint8Array(memory.buffer);
  }

  get released(): boolean {
    return this.#memory === undefined;
  }

  get memory(): WebAssembly.Memory {
    if (this.#memory) return this.#memory;
    throw errorFor(Failure.KernelClosed, 0);
  }

  /** The whole memory, at least `end` bytes of it. */
  upTo(end: number): Uint8Array {
    if (end > this.#whole.length) {
      // Another thread may have grown the memory, and only growing makes every engine notice.
      if (end > this.memory.buffer.byteLength) this.memory.grow(0);
      this.#whole = new Uint8Array(this.memory.buffer);
    }
    return this.#whole;
  }

  /** Asking for a short one again allocates nothing. */
  range(at: number, length: number): Uint8Array {
    const known = length <= REPLY_SIZE ? this.#ranges[length] : undefined;
    if (known?.byteOffset === at) return known;
    const view = this.upTo(at + length).subarray(at, at + length);
    if (length <= REPLY_SIZE) this.#ranges[length] = view;
    return view;
  }

  release(): void {
    urgeCollection(this.memory.buffer.byteLength);
    this.#memory = undefined;
    this.#whole = new Uint8Array(0);
    this.#ranges = [];
  }
}
