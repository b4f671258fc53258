// Handing a turn over to the careful version in its middle. A fast version keeps copies of the locals that a piece of the
// turn sets. When a test fails it puts them back, and the careful version jumps to the start of that piece.

import { BLOCK, BR_TABLE } from '../../../binary/opcodes.js';
import { Emitter, LocalPool } from './emitter.js';
import type { Group } from './groups.js';
import type { Access, Turn } from './reading.js';

export class Resumption {
  /** By its start, each piece that has a test, with the copies of its locals. */
  readonly #copies = new Map<number, { sets: number[]; copies: number[] }>();
  /** The starts of the turn and of those pieces. */
  readonly #starts: number[];
  /** Holds a position in that list. */
  readonly #choice: number;

  constructor(
    turn: Turn,
    groups: Group[],
    private readonly code: Emitter,
    pool: LocalPool,
    typeOf: (local: number) => number,
  ) {
    for (const { piece, undone } of groups.flatMap(({ stride, members }) => (stride ? [] : members[0]))) {
      const { copies = [] } = this.#copies.get(piece.start) ?? {};
      while (copies.length < undone) copies.push(pool.take(typeOf(piece.sets[copies.length])));
      this.#copies.set(piece.start, { sets: piece.sets, copies });
    }
    this.#starts = [...new Set([turn.start, ...this.#copies.keys()])];
    this.#choice = pool.take();
  }

  /** Ahead of the loop. */
  reset(): void {
    if (this.#starts.length > 1) this.code.number(0).set(this.#choice);
  }

  /** In a fast version, at the start of a piece. */
  save(start: number): void {
    const piece = this.#copies.get(start);
    piece?.copies.forEach((copy, i) => this.code.get(piece.sets[i]).set(copy));
  }

  /** In a fast version, where the test of an access has failed. */
  undo({ piece: { start, sets }, undone }: Access): void {
    const { code } = this;
    this.#copies.get(start)?.copies.forEach((copy, i) => i < undone && code.get(copy).set(sets[i]));
    if (start > this.#starts[0]) code.number(this.#starts.indexOf(start)).set(this.#choice);
  }

  /** At the top of the careful version. It opens a block for each piece that `land` will close. */
  dispatch(): void {
    const [{ code }, count] = [this, this.#starts.length];
    if (count === 1) return;
    for (let i = 0; i < count; i++) code.open(BLOCK);
    code
      .get(this.#choice)
      .number(0)
      .set(this.#choice)
      .with(BR_TABLE, count - 1);
    for (let i = 0; i < count; i++) code.output.u32(i);
    code.close();
  }

  /** In the careful version, at the start of each piece but the first. */
  land(start: number): void {
    if (this.#copies.has(start)) this.code.close();
  }
}
