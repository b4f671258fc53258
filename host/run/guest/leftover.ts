// A worker's memory, kept from one forked child for the next. A new one costs more than the rest of a fork: its pages
// have to be faulted in, and the engine collects garbage after every few.

import type { Job } from '../protocol.js';

const LARGEST_KEPT = 256 << 20;
/** Clearing touches the whole stack. For a heap that is smaller than that, it pays only in a worker that is busy. */
const CHILDREN_BEFORE_KEEPING = 4;

export class Leftover {
  #memory: WebAssembly.Memory | undefined;
  #origin: number | undefined;
  #children = 0;
  #isWorthKeeping = false;

  /** A memory that is no larger than the child's, if there is one. It holds zeros wherever the copy will not go. */
  takeFor({ image, origin }: Job): WebAssembly.Memory | undefined {
    const memory = origin === this.#origin ? this.#memory : undefined;
    this.#children = origin === this.#origin && image ? this.#children + 1 : 0;
    const unused = image?.ranges[0][0] ?? Infinity;
    const copied = image?.ranges.reduce((sum, [start, end]) => sum + end - start, 0) ?? 0;
    this.#isWorthKeeping = this.#children >= CHILDREN_BEFORE_KEEPING || copied >= unused;
    [this.#memory, this.#origin] = [undefined, origin];
    if (!image || !memory || memory.buffer.byteLength > image.size) return undefined;
    new Uint8Array(memory.buffer).fill(0, 0, unused);
    return memory;
  }

  /** Precondition: its process has ended. */
  keep(memory: WebAssembly.Memory | undefined): void {
    if (memory && this.#isWorthKeeping && memory.buffer.byteLength <= LARGEST_KEPT) this.#memory = memory;
  }
}
