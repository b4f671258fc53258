// Recognises a loop that ends as compilers write `for (...; i != n; i += step)`, and makes it run a given number of turns.

import { Reader, Writer } from '../binary/bytes.js';
import { type Code, constant, leb } from '../binary/code.js';
import { Decoder } from '../binary/decoder.js';
import { depthChange, shiftLabels } from '../binary/labels.js';
import {
  BR,
  BR_IF,
  BR_TABLE,
  END,
  I32_ADD,
  I32_CONST,
  I32_DIV_U,
  I32_LT_U,
  I32_MUL,
  I32_NE,
  I32_SUB,
  LOCAL_GET,
  LOCAL_SET,
  LOCAL_TEE,
  RETURN,
  SELECT,
} from '../binary/opcodes.js';

export interface Count {
  counter: number;
  step: number;
  /** Fetches the value at which the loop ends. */
  limit: Code;
  /** Where its last instructions start, which step the counter, compare it and branch back. */
  tail: number;
}

interface Instruction {
  opcode: number;
  start: number;
  /** Its local, its label or its constant. */
  value: number;
}

const LARGEST_STEP = 1 << 12;

const LETTERS: Record<number, string | undefined> = {
  [LOCAL_GET]: 'g',
  [I32_CONST]: 'c',
  [I32_ADD]: '+',
  [I32_SUB]: '-',
  [LOCAL_TEE]: 't',
  [I32_NE]: 'n',
  [BR_IF]: 'b',
};

/** In those letters. Each has the index of the step's first instruction, and of the limit's unless that is 0. */
const TAILS = [
  { shape: /gc[+-]tb$/, stepAt: 0 },
  { shape: /gc[+-]t[gc]nb$/, stepAt: 0, limitAt: 4 },
  { shape: /[gc]gc[+-]tnb$/, stepAt: 1, limitAt: 0 },
];
const LONGEST_TAIL = 7;

/** `undefined` unless only the last of them branches back or out. */
function instructionsIn(body: Reader): Instruction[] | undefined {
  const [instructions, decoder] = [[] as Instruction[], new Decoder()];
  for (let depth = 0; !body.done;) {
    const opcode = decoder.next(body);
    const immediate = (): Reader => new Reader(body.bytes, decoder.immediatesAt);
    let leaves = opcode === RETURN;
    if (opcode >= BR && opcode <= BR_TABLE)
      shiftLabels(opcode, immediate(), new Writer(), (label) => ((leaves ||= label >= depth), label));
    if (leaves !== body.done) return undefined;
    const hasIndex = opcode === BR_IF || (opcode >= LOCAL_GET && opcode <= LOCAL_TEE);
    const value = hasIndex ? immediate().u32() : opcode === I32_CONST ? immediate().s32() : 0;
    instructions.push({ opcode, start: decoder.start, value });
    depth += depthChange(opcode);
  }
  return instructions;
}

/** `body` is without the loop's `end`. Precondition: `shiftLabels` knows all its labels. */
export function countOf(body: Reader): Count | undefined {
  const all = instructionsIn(body);
  if (all?.at(-1)?.value !== 0) return undefined;
  const letters = all.slice(-LONGEST_TAIL).reduce((text, { opcode }) => text + (LETTERS[opcode] ?? '?'), '');
  for (const { shape, stepAt, limitAt } of TAILS) {
    const length = shape.exec(letters)?.[0].length;
    if (!length) continue;
    const [before, tail] = [all.slice(0, -length), all.slice(-length)];
    const [{ value: counter }, { value: amount }, { opcode: operation }, { value: target }] = tail.slice(stepAt);
    const isSteady = (local: number): boolean =>
      !before.some(({ opcode, value }) => (opcode === LOCAL_SET || opcode === LOCAL_TEE) && value === local);
    if (target !== counter || !isSteady(counter) || amount === 0 || Math.abs(amount) > LARGEST_STEP) return undefined;
    const count = { counter, step: operation === I32_ADD ? amount : -amount, tail: tail[0].start };
    if (limitAt === undefined) return { ...count, limit: [I32_CONST, 0] };
    const { opcode, value, start } = tail[limitAt];
    if (opcode === LOCAL_GET && (value === counter || !isSteady(value))) return undefined;
    return { ...count, limit: [...body.bytes.subarray(start, tail[limitAt + 1].start)] };
  }
  return undefined;
}

/** From 1 to `most`. If the counter would step over its limit, that is one turn past it. */
export function turnsLeft({ counter, step, limit }: Count, most: number, spare: Code): Code {
  const [from, to] = step > 0 ? [[LOCAL_GET, ...leb(counter)], limit] : [limit, [LOCAL_GET, ...leb(counter)]];
  return [
    ...[...to, ...from, I32_SUB, ...constant(-1), I32_ADD, ...constant(Math.abs(step)), I32_DIV_U, LOCAL_TEE, ...spare],
    ...[...constant(most - 1), LOCAL_GET, ...spare, ...constant(most), I32_LT_U, SELECT, ...constant(1), I32_ADD],
  ];
}

/** Turns the number of turns in the local `stop` into the counter's value after them. */
export function stopAfter({ counter, step }: Count, stop: Code): Code {
  return [LOCAL_GET, ...stop, ...constant(step), I32_MUL, LOCAL_GET, ...leb(counter), I32_ADD, LOCAL_SET, ...stop];
}

/** Replaces the tail. It closes the loop, which now ends when the counter is at `stop`, and then a loop around it. */
export function endOfStretch({ counter, step, limit }: Count, stop: Code): Code {
  const local = leb(counter);
  const repeatUnlessAt = (value: Code): Code => [...value, I32_NE, BR_IF, 0, END];
  return [
    ...[LOCAL_GET, ...local, ...constant(step), I32_ADD, LOCAL_TEE, ...local, ...repeatUnlessAt([LOCAL_GET, ...stop])],
    ...[LOCAL_GET, ...local, ...repeatUnlessAt(limit)],
  ];
}
