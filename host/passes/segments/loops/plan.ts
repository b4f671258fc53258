// The code ahead of a stretch, which finds each group's window and counts the turns that are sure to stay inside them all.
// The program's own memory counts as one more window, from 0 to 2 GiB.

import { WINDOW_LENGTHS, WINDOW_OFFSETS, WINDOW_STARTS } from '../../../../assembly/shared/protocol.js';
import {
  BR_IF,
  ELSE,
  I32,
  I32_ADD,
  I32_DIV_U,
  I32_EQZ,
  I32_GE_U,
  I32_GT_U,
  I32_LT_S,
  I32_LT_U,
  I32_OR,
  I32_SUB,
  IF,
  SELECT,
} from '../../../binary/opcodes.js';
import { ATTACHMENTS_START } from '../contract.js';
import { Emitter, type Label } from './emitter.js';
import { type Group, toLowest } from './groups.js';
import { isConstant, type Sum } from './sums.js';

/** A group, with the locals that its code uses. */
export interface Placed extends Group {
  slot: number;
  /** It seems to be on the stack or among the static data. */
  seemsOwn: boolean;
  /** Its lowest address as the stretch begins. For a group without a stride this is a guess, or its latest miss. */
  at: number;
  /** Its lowest address in this turn, as an offset in the kernel's memory. */
  pointer: number;
  /** Of its window. They end up as what each turn needs: see the two functions below. */
  start: number;
  length: number;
  offset: number;
}

function fetchWindow(
  code: Emitter,
  { at, slot, start, length, offset }: Placed,
  mayBeOwn: boolean,
  mayBeAttached: boolean,
): void {
  if (mayBeOwn && mayBeAttached) code.get(at).number(0).op(I32_LT_S).open(IF);
  if (mayBeAttached) {
    // The length is read once, since another thread may take it away.
    code
      .word(WINDOW_STARTS, slot)
      .set(start)
      .word(WINDOW_LENGTHS, slot)
      .set(length)
      .word(WINDOW_OFFSETS, slot)
      .set(offset);
  }
  if (mayBeOwn && mayBeAttached) code.op(ELSE);
  if (mayBeOwn) code.number(0).tee(start).set(offset).number(ATTACHMENTS_START).set(length);
  if (mayBeOwn && mayBeAttached) code.close();
}

/** Afterwards `length` is the last distance from the window's start at which the group fits, and `pointer` is its own. */
function requireFit(code: Emitter, { at, start, length, pointer, extent }: Placed, failed: Label): void {
  code.get(length).number(extent).op(I32_LT_U).branch(BR_IF, failed);
  code
    .get(at)
    .get(start)
    .op(I32_ADD)
    .tee(pointer)
    .get(length)
    .plus(-extent)
    .tee(length)
    .op(I32_GT_U)
    .branch(BR_IF, failed);
}

/** Lowers `count` to the turns after the first that stay in the window. Uses `start`, which is not needed any more. */
function limitTurns(code: Emitter, { stride, pointer, length, start }: Placed, count: number): void {
  const step = stride as Sum;
  const ahead = (): Emitter => code.get(length).get(pointer).op(I32_SUB);
  if (isConstant(step)) {
    if (step.constant === 0) return;
    (step.constant > 0 ? ahead() : code.get(pointer)).number(Math.abs(step.constant)).op(I32_DIV_U);
  } else {
    code.sum(step).tee(start).number(0).op(I32_LT_S).open(IF, I32);
    code.get(pointer).number(0).get(start).op(I32_SUB).op(I32_DIV_U).op(ELSE);
    ahead().get(start).get(start).op(I32_EQZ).op(I32_OR).op(I32_DIV_U).close();
  }
  code.tee(start).get(count).get(start).get(count).op(I32_LT_U).op(SELECT).set(count);
}

/**
 * With a stride, `pointer` is left one turn behind, `length` holds the stride, and `offset` is what turns any address
 * into an offset. Without one, an address of its first member plus `start` fits if it is below `length`.
 */
export function planGroup(
  code: Emitter,
  group: Placed,
  count: number,
  failed: Label,
  where?: 'own' | 'attached',
): void {
  const { at, stride, start, length, offset, pointer, extent, members } = group;
  fetchWindow(code, group, where !== 'attached', where !== 'own');
  if (!stride) {
    code.get(start).plus(toLowest(group, members[0])).set(start);
    code
      .get(length)
      .plus(1 - extent)
      .number(0)
      .get(length)
      .number(extent)
      .op(I32_GE_U)
      .op(SELECT)
      .set(length);
    return;
  }
  requireFit(code, group, failed);
  limitTurns(code, group, count);
  code.get(pointer).get(offset).op(I32_ADD).tee(pointer).get(at).op(I32_SUB).set(offset);
  code.get(pointer).sum(stride).tee(length).op(I32_SUB).set(pointer);
}
