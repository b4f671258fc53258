// What a short loop is replaced with on the direct path. An engine makes one arm of a test fast at the cost of the
// others, so the loop is written once for each `Form`. A version notes an address that it was not made for in `stray`,
// and then hands over at the start of its next turn.
//
//   loop, for own memory
//   up to a few times, while `stray` is in an attachment:  move the loop's window there;  loop, for that window
//   loop, for any address
//
// The second version keeps its window's start and offset in locals. Another thread only ever clears the lengths, which
// each access still reads. Only this code moves such a window, so a loop that calls a function has no second version.

import { WINDOW_LENGTHS, WINDOW_OFFSETS, WINDOW_STARTS } from '../../../assembly/shared/protocol.js';
import { type Code, constant, leb } from '../../binary/code.js';
import {
  BLOCK,
  BR,
  BR_IF,
  DROP,
  END,
  I32_ADD,
  I32_AND,
  I32_CONST,
  I32_GE_U,
  I32_LT_S,
  I32_LT_U,
  IF,
  LOCAL_GET,
  LOOP,
  SELECT,
  VOID,
} from '../../binary/opcodes.js';
import { call, Form, getSpare, Hole, LOAD_FROM_KERNEL, setSpare, Spare, windowWord } from './holes.js';

const MOST_TRIES = 4;

const STRAY = getSpare(Spare.Stray);
const clear = (spare: Spare): Code => [...constant(0), ...setSpare(spare)];

/** Leaves for the label `next` once it has strayed, and for the outermost of its `added` blocks when it ends. */
function version(form: Form, added: number, next: number): Code {
  return [
    ...(form === Form.Own ? [Hole.FirstStray] : constant(0)),
    ...setSpare(Spare.Stray),
    LOOP,
    VOID,
    ...STRAY,
    BR_IF,
    next + 1,
    Hole.Body,
    form,
    added,
    BR,
    added - 1,
  ];
}

const word = (array: number): Code => windowWord(Hole.LoopWord, array);

const IN_ONE_WINDOW: Code = [
  ...[...clear(Spare.Tries), LOOP, VOID],
  ...[
    ...STRAY,
    ...constant(0),
    I32_LT_S,
    ...getSpare(Spare.Tries),
    ...constant(MOST_TRIES),
    I32_LT_U,
    I32_AND,
    IF,
    VOID,
  ],
  ...[...getSpare(Spare.Tries), ...constant(1), I32_ADD, ...setSpare(Spare.Tries)],
  ...[...STRAY, ...word(WINDOW_STARTS), I32_ADD, ...word(WINDOW_LENGTHS), I32_GE_U, IF, VOID],
  ...[...STRAY, I32_CONST, Hole.LoopSlot, ...call('refill'), END],
  ...[...word(WINDOW_STARTS), ...setSpare(Spare.LoopStart), ...word(WINDOW_OFFSETS), ...setSpare(Spare.LoopOffset)],
  ...[...version(Form.Looped, 3, 1), END, END],
];

/** An access ahead of the loop, so that the engine finds the kernel's memory once and not in every turn. */
const TOUCH_KERNEL: Code = [...constant(0), ...LOAD_FROM_KERNEL, 0, DROP];

function versions(middle: Code): Int16Array {
  const last = [...TOUCH_KERNEL, LOOP, VOID, Hole.Body, Form.Any, 1];
  return Int16Array.from([BLOCK, VOID, BLOCK, VOID, ...version(Form.Own, 2, 0), END, ...middle, ...last, END]);
}

export const VERSIONS = versions(IN_ONE_WINDOW);
export const VERSIONS_WITH_CALLS = versions([]);

/** For `Hole.Note`. An address below the attachments that its offset takes into one only leads to the last version. */
export const NOTE = Int16Array.from([...getSpare(Spare.Address), ...setSpare(Spare.Stray)]);

/** Just below 0 lie small negative numbers, which a loop may add to a pointer, and hardly any attachments. */
const HIGHEST_POINTER = -(1 << 24);

/** For `Hole.FirstStray`. */
export function firstStrayAmong(pointers: number[]): Code {
  return pointers.reduce((others: Code, local) => {
    const pointer = [LOCAL_GET, ...leb(local)];
    return [...pointer, ...others, ...pointer, ...constant(HIGHEST_POINTER), I32_LT_S, SELECT];
  }, constant(0));
}
