// Finding the loops that are worth having in several versions.

import { Reader } from '../../binary/bytes.js';
import { Decoder } from '../../binary/decoder.js';
import { UNSHIFTABLE } from '../../binary/labels.js';
import { BLOCK, CALL, CALL_INDIRECT, CALL_REF, END, IF, LOOP, VOID } from '../../binary/opcodes.js';

/** In bytes. */
const LONGEST_BODY = 2000;

/** Nothing of a loop runs after a tail call. */
const CALLS = [CALL, CALL_INDIRECT, CALL_REF];

const scout = new Decoder();

export interface PlainLoop {
  /** Its body, with its `end`. */
  start: number;
  end: number;
  calls: boolean;
}

/**
 * The loop whose `loop` has just been read, if it is a short one that takes and leaves nothing, and has an instruction
 * for which `matters` has an entry.
 */
export function plainLoopAt({ bytes, at, end }: Reader, matters: readonly unknown[]): PlainLoop | undefined {
  if (bytes[at - 1] !== VOID || bytes[at - 2] !== LOOP) return undefined;
  const input = new Reader(bytes, at, end);
  let [found, calls] = [false, false];
  for (let depth = 0; !input.done && input.at - at < LONGEST_BODY;) {
    const opcode = scout.next(input);
    if (UNSHIFTABLE.includes(opcode)) break;
    found ||= matters[opcode] !== undefined;
    calls ||= CALLS.includes(opcode);
    if (opcode === BLOCK || opcode === IF || opcode === LOOP) depth++;
    if (opcode === END && depth-- === 0) return found ? { start: at, end: input.at, calls } : undefined;
  }
  return undefined;
}
