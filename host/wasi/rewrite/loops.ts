// Finding the loops that are worth having in several versions, and moving their bodies into deeper blocks.

import { Reader, type Writer } from './bytes.js';
import { Decoder } from './decoder.js';
import { BLOCK, BR_TABLE, IF, LOOP } from './instructions.js';
import { END, VOID } from './opcodes.js';

/** In bytes. */
const LONGEST_BODY = 2000;
/** Those that open a handler, or name a label in a way that `shiftLabels` does not know. */
const UNSUITABLE = [0x06, 0x09, 0x18, 0x1f, 0xd5, 0xd6];

const scout = new Decoder();

/**
 * Where the body of the loop that has just been read ends, after its `end`, if it is a short loop that takes
 * and leaves nothing, and has an instruction for which `matters` has an entry.
 */
export function endOfPlainLoop({ bytes, at, end }: Reader, matters: readonly unknown[]): number | undefined {
  if (bytes[at - 1] !== VOID || bytes[at - 2] !== LOOP) return undefined;
  const input = new Reader(bytes, at, end);
  let found = false;
  for (let depth = 0; !input.done && input.at - at < LONGEST_BODY;) {
    const opcode = scout.next(input);
    if (UNSUITABLE.includes(opcode)) break;
    found ||= matters[opcode] !== undefined;
    if (opcode === BLOCK || opcode === IF || opcode === LOOP) depth++;
    if (opcode === END && depth-- === 0) return found ? input.at : undefined;
  }
  return undefined;
}

/** Writes the immediates of a branch, with each label from `outside` up moved out by `added` blocks. */
export function shiftLabels(opcode: number, labels: Reader, output: Writer, outside: number, added: number): void {
  const count = opcode === BR_TABLE ? labels.u32() : 0;
  if (opcode === BR_TABLE) output.u32(count);
  for (let i = 0; i <= count; i++) {
    const label = labels.u32();
    output.u32(label >= outside ? label + added : label);
  }
}
