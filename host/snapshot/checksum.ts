// The checksum of a snapshot. Four lanes, so that the multiplications overlap. Each step is one-to-one, so no change to
// a single word goes unseen.

import { viewOf } from '../common/bytes.js';

/** It takes whole blocks of this many bytes. */
export const BLOCK = 16;

function mix(state: number, word: number): number {
  const product = Math.imul(state ^ word, 0x9e3779b1);
  return (product << 13) | (product >>> 19);
}

export class Checksum {
  readonly #lanes = Int32Array.of(1, 2, 3, 4);

  add(bytes: Uint8Array): this {
    const view = viewOf(bytes);
    let [a, b, c, d] = this.#lanes;
    for (let at = 0, end = bytes.length; at < end; at += BLOCK) {
      a = mix(a, view.getInt32(at, true));
      b = mix(b, view.getInt32(at + 4, true));
      c = mix(c, view.getInt32(at + 8, true));
      d = mix(d, view.getInt32(at + 12, true));
    }
    this.#lanes.set([a, b, c, d]);
    return this;
  }

  get value(): number {
    return this.#lanes.reduce(mix) >>> 0;
  }
}
