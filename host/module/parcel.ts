// Bytes on their way into or out of the kernel: a message's text, or a list of operations or values.

import { viewOf } from '../common/bytes.js';

export class Parcel {
  view: DataView;
  #prefix: Uint8Array;

  constructor(
    public bytes: Uint8Array,
    private readonly growable = false,
  ) {
    this.view = viewOf(bytes);
    this.#prefix = bytes;
  }

  /** Makes a growable one at least this long, keeping what it holds. */
  reserve(length: number): this {
    if (length <= this.bytes.length || !this.growable) return this;
    const larger = new Uint8Array(Math.max(length, Math.min(2 * this.bytes.length, 2 ** 30)));
    larger.set(this.bytes);
    this.bytes = this.#prefix = larger;
    this.view = viewOf(larger);
    return this;
  }

  /** Its first `length` bytes. Asking for the same length again allocates nothing. */
  prefix(length: number): Uint8Array {
    if (this.#prefix.length !== length) this.#prefix = this.reserve(length).bytes.subarray(0, length);
    return this.#prefix;
  }
}

/** Serves every call of this thread in turn, so what it holds is good only until the next one. */
export const staging = new Parcel(new Uint8Array(8192), true);
