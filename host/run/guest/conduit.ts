// Hands a parent's memory to its child, through a small ring that both threads work on at once. A whole copy in between
// would take as much memory again, and faulting that in costs more than the copying.

import { copyBytes } from '../../common/bytes.js';
import { Word } from '../protocol.js';
import { Self } from './self.js';

const [SENT, TAKEN] = [0, 1];
const HEAD = 64;
const [PART, PARTS] = [1 << 18, 8];
/** Milliseconds after which a waiting side looks whether the other is still there. */
const NAP = 5;

export const newConduit = (): SharedArrayBuffer => new SharedArrayBuffer(HEAD + PART * PARTS);

const countsOf = (conduit: SharedArrayBuffer): Int32Array => new Int32Array(conduit, 0, 2);
const slotOf = (conduit: SharedArrayBuffer, part: number, length: number): Uint8Array =>
  new Uint8Array(conduit, HEAD + (part % PARTS) * PART, length);
const partsOf = (pieces: Uint8Array[]): Uint8Array[] =>
  pieces.flatMap((piece) =>
    Array.from({ length: Math.ceil(piece.length / PART) }, (_, part) => piece.subarray(part * PART, (part + 1) * PART)),
  );

function advance(counts: Int32Array, index: number): void {
  Atomics.add(counts, index, 1);
  Atomics.notify(counts, index);
}

/** `start` asks for a child. This returns early once there is an answer, which then says that there is none. */
export function send(self: Self, conduit: SharedArrayBuffer, pieces: Uint8Array[], start: () => void): void {
  const counts = countsOf(conduit).fill(0);
  start();
  for (const [part, bytes] of partsOf(pieces).entries()) {
    for (let taken; part - (taken = Atomics.load(counts, TAKEN)) >= PARTS; self.waitOn(counts, TAKEN, taken, NAP))
      if (self.word(Word.Answered)) return;
    copyBytes(bytes, slotOf(conduit, part, bytes.length), 0);
    advance(counts, SENT);
  }
}

/** A child whose parent is killed meanwhile is killed too. */
export function receive(self: Self, conduit: SharedArrayBuffer, pieces: Uint8Array[]): void {
  const counts = countsOf(conduit);
  for (const [part, bytes] of partsOf(pieces).entries()) {
    while (Atomics.load(counts, SENT) === part) self.waitOn(counts, SENT, part, NAP);
    copyBytes(slotOf(conduit, part, bytes.length), bytes, 0);
    advance(counts, TAKEN);
  }
}
