// A worker's memory, kept from one forked child for the next. A new one costs more than the rest of a fork: its pages
// have to be faulted in, and the engine collects garbage after every few.

import type { Job } from '../protocol.js';

/** Clearing touches every page, the whole stack too, which pays only for a small memory and a worker that is busy. */
const LARGEST_KEPT = 16 << 20;
const CHILDREN_BEFORE_KEEPING = 4;

export class Leftover {
  #memory: WebAssembly.Memory | undefined;
  #origin: number | undefined;
  #children = 0;

  /** A memory of zeros that is no larger than the child's, if there is one. */
  takeFor({ image, origin }: Job): WebAssembly.Memory | undefined {
    const memory = origin === this.#origin ? this.#memory : undefined;
    this.#children = origin === this.#origin && image ? this.#children + 1 : 0;
    [this.#memory, this.#origin] = [undefined, origin];
    return image && memory && memory.buffer.byteLength <= image.from + image.bytes.length ? memory : undefined;
  }

  /** Precondition: its process has ended. */
  keep(memory: WebAssembly.Memory | undefined): void {
    if (!memory || this.#children < CHILDREN_BEFORE_KEEPING || memory.buffer.byteLength > LARGEST_KEPT) return;
    new Uint8Array(memory.buffer).fill(0);
    this.#memory = memory;
  }
}
