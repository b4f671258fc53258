// Moving code into deeper blocks.

import { Reader, Writer } from './bytes.js';
import { BLOCK, BR_ON_NON_NULL, BR_ON_NULL, BR_TABLE, DELEGATE, END, IF, RETHROW, TRY, TRY_TABLE } from './opcodes.js';

/** Those that open a handler, or name a label in a way that `shiftLabels` does not know. */
export const UNSHIFTABLE = [TRY, RETHROW, DELEGATE, TRY_TABLE, BR_ON_NULL, BR_ON_NON_NULL];

/** 1 for an instruction that opens a block, and -1 for one that closes it. */
export function depthChange(opcode: number): number {
  if (opcode === END || opcode === DELEGATE) return -1;
  return Number((opcode >= BLOCK && opcode <= IF) || opcode === TRY || opcode === TRY_TABLE);
}

/** Writes the immediates of a branch, with each label replaced by what `moved` makes of it. */
export function shiftLabels(opcode: number, labels: Reader, output: Writer, moved: (label: number) => number): void {
  const count = opcode === BR_TABLE ? labels.u32() : 0;
  if (opcode === BR_TABLE) output.u32(count);
  for (let i = 0; i <= count; i++) output.u32(moved(labels.u32()));
}
