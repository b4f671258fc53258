// Finding the loops that are worth having in several versions, and moving their bodies into deeper blocks.

import { Reader, type Writer } from '../../binary/bytes.js';
import { Decoder } from '../../binary/decoder.js';
import {
  BLOCK,
  BR_ON_NON_NULL,
  BR_ON_NULL,
  BR_TABLE,
  CALL,
  CALL_INDIRECT,
  CALL_REF,
  DELEGATE,
  END,
  IF,
  LOOP,
  RETHROW,
  TRY,
  TRY_TABLE,
  VOID,
} from '../../binary/opcodes.js';

/** In bytes. */
const LONGEST_BODY = 2000;
/** Those that open a handler, or name a label in a way that `shiftLabels` does not know. */
const UNSUITABLE = [TRY, RETHROW, DELEGATE, TRY_TABLE, BR_ON_NULL, BR_ON_NON_NULL];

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
    if (UNSUITABLE.includes(opcode)) break;
    found ||= matters[opcode] !== undefined;
    calls ||= CALLS.includes(opcode);
    if (opcode === BLOCK || opcode === IF || opcode === LOOP) depth++;
    if (opcode === END && depth-- === 0) return found ? { start: at, end: input.at, calls } : undefined;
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
