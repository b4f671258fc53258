// Turns a module whose handlers could run only at its calls into one that also asks for them while it computes.
//
// Each loop and each cycle of calls counts down, and calls the host when it reaches 0. A loop that calls nothing counts
// the bytes of its code in a local, which costs less than a count in a global:
//
//   block  loop  block  loop   if ((fuel -= its size) < 0) leave the inner block   its body   end   leave   end
//          call the host, refuel, and start again   end  end
//
// That keeps the call out of the loop, where it would cost registers. A loop with a counter of its own needs no other:
//
//   loop   pay for some turns, and call the host if that spends the fuel   loop  its body, until those are over  end
//          start again unless the counter is at its limit   end
//
// The loops that make calls count their turns in one global. So does the start of each function that could take long
// without filling a count: one that recurses, has a loop of the first kind, makes several calls, or is large.

import { Reader, Writer } from '../binary/bytes.js';
import { type Callee, CallGraph } from '../binary/call-graph.js';
import { type Code, constant, leb } from '../binary/code.js';
import { Decoder } from '../binary/decoder.js';
import { globalEntry } from '../binary/entries.js';
import { depthChange, shiftLabels, UNSHIFTABLE } from '../binary/labels.js';
import { extended } from '../binary/lists.js';
import {
  BLOCK,
  BR,
  BR_IF,
  BR_TABLE,
  BULK_PREFIX,
  CALL,
  CALL_INDIRECT,
  CALL_REF,
  END,
  GLOBAL_GET,
  GLOBAL_SET,
  I32,
  I32_ADD,
  I32_LT_S,
  I32_MUL,
  I32_SHR_U,
  I32_SUB,
  IF,
  LOCAL_GET,
  LOCAL_SET,
  LOCAL_TEE,
  LOOP,
  MEMORY_COPY,
  MEMORY_FILL,
  prefixed,
  RETURN_CALL,
  RETURN_CALL_INDIRECT,
  RETURN_CALL_REF,
  VOID,
} from '../binary/opcodes.js';
import { Outline, Section } from '../binary/outline.js';
import { readLocals, Survey } from '../binary/survey.js';
import { type Count, countOf, endOfStretch, stopAfter, turnsLeft } from './counted-loops.js';
import { PROCESS_MODULE } from './import-modules.js';

export const POINT_IMPORT = 'sysvipc:point';

/** A few tens of microseconds. */
const BYTES_BETWEEN_POINTS = 1 << 17;
/** The fuel that a function starts with, which is what one turn may stand for. */
const BYTES_IN_A_TURN = 1 << 14;
/** A function without loops that is shorter than this, and makes at most one call, counts as part of its caller. */
const SMALL_FUNCTION = 1 << 10;
const TURNS_BETWEEN_POINTS = 128;
/** A copy or a fill counts as a turn for each so many bytes, as a power of two. */
const BULK_SHIFT = 16;
const ADDED_BLOCKS = 3;

const CALLS = [CALL, CALL_INDIRECT, CALL_REF, RETURN_CALL, RETURN_CALL_INDIRECT, RETURN_CALL_REF];
const BULK = [MEMORY_COPY, MEMORY_FILL].map((opcode) => prefixed(BULK_PREFIX, opcode));

interface Loop {
  size: number;
  calls: boolean;
  /** It has no loop inside, takes nothing from the stack, and has no label that `shiftLabels` does not know. */
  isPlain: boolean;
  count?: Count;
}

/** Its loops by where each starts, and the number of its calls and copies. */
function shapeOf(input: Reader, decoder: Decoder): { loops: Map<number, Loop>; calls: number } {
  let calls = 0;
  const [loops, open] = [new Map<number, Loop>(), [] as { start: number; depth: number; loop: Loop }[]];
  for (let depth = 0; !input.done;) {
    const [opcode, inner] = [decoder.next(input), open.at(-1)];
    if (CALLS.includes(opcode) || BULK.includes(opcode)) {
      calls++;
      if (inner) inner.loop.calls = true;
    }
    if (inner && (opcode === LOOP || UNSHIFTABLE.includes(opcode))) inner.loop.isPlain = false;
    if (opcode === LOOP) {
      const type = input.bytes[decoder.immediatesAt];
      open.push({ start: decoder.start, depth, loop: { size: 0, calls: false, isPlain: type >= VOID && type < 128 } });
    }
    depth += depthChange(opcode);
    if (depth !== inner?.depth || depthChange(opcode) >= 0) continue;
    loops.set(inner.start, Object.assign(inner.loop, { size: input.at - inner.start }));
    if (inner.loop.isPlain && !inner.loop.calls && input.bytes[inner.start + 1] === VOID)
      inner.loop.count = countOf(new Reader(input.bytes, inner.start + 2, decoder.start));
    open.pop();
    if (open.length > 0) open[open.length - 1].loop.calls ||= inner.loop.calls;
  }
  return { loops, calls };
}

/** At least one function of each cycle of calls. */
function recursiveFunctions(graph: CallGraph): Set<Callee> {
  const [found, finished] = [new Set<Callee>(), new Map<Callee, boolean>()];
  for (const root of graph.callers.keys()) {
    const path = finished.has(root) ? [] : [{ callee: root, rest: graph.before(root) }];
    for (let step; (step = path.at(-1));) {
      const next = step.rest.pop();
      finished.set(step.callee, next === undefined);
      if (next === undefined) path.pop();
      else if (!finished.has(next)) path.push({ callee: next, rest: graph.before(next) });
      else if (!finished.get(next)) found.add(typeof next === 'number' ? next : step.callee);
    }
  }
  return found;
}

function withPoints(survey: Survey, index: number, isRecursive: boolean, point: number): Uint8Array | undefined {
  const [input, decoder, turns] = [survey.body(index), new Decoder(), leb(survey.outline.globals)];
  const declarations = input.at;
  const first = survey.outline.signatureOf(index).parameters.length + readLocals(input).length;
  const [fuel, length, stop] = [first, first + 1, first + 2].map(leb);
  const { bytes, at: start, end } = input;
  const { loops, calls } = shapeOf(new Reader(bytes, start, end), decoder);
  const isTurn =
    isRecursive || calls > 1 || end - start > SMALL_FUNCTION || [...loops.values()].some((loop) => !loop.calls);

  const setTurns = (value: number): Code => [...constant(value), GLOBAL_SET, ...turns];
  const refuel = (amount: number): Code => [...constant(amount), LOCAL_SET, ...fuel];
  // What follows a long loop, such as a wait for a flag, should find the signals that came before its end delivered.
  const afterFuel = [CALL, ...leb(point), ...refuel(BYTES_BETWEEN_POINTS), ...setTurns(0)];
  const isSpentBy = (amount: Code): Code => [
    ...[LOCAL_GET, ...fuel, ...amount, I32_ADD, LOCAL_TEE, ...fuel],
    ...[...constant(0), I32_LT_S],
  ];
  const isSpent = ({ size }: Loop): Code => isSpentBy(constant(-size));
  const payAhead = ({ size }: Loop, count: Count): Code => [
    ...[...turnsLeft(count, Math.ceil(BYTES_BETWEEN_POINTS / size), stop), LOCAL_SET, ...stop],
    ...[...isSpentBy([LOCAL_GET, ...stop, ...constant(-size), I32_MUL]), IF, VOID, ...afterFuel, END],
    ...stopAfter(count, stop),
  ];
  const spend = (amount: Code): Code => [GLOBAL_GET, ...turns, ...amount, I32_SUB, GLOBAL_SET, ...turns];
  const turn = [
    ...[...spend(constant(1)), GLOBAL_GET, ...turns, ...constant(0), I32_LT_S, IF, VOID],
    ...[...setTurns(TURNS_BETWEEN_POINTS), CALL, ...leb(point), END],
  ];

  const output = new Writer().append(extended(new Reader(bytes, declarations, start), [Uint8Array.of(3, I32)]));
  let [copied, isChanged] = [start, isTurn];
  const put = (upTo: number, ...code: Code): void => {
    output.copy(bytes, copied, upTo).copy(Uint8Array.from(code));
    [copied, isChanged] = [upTo, isChanged || upTo > start];
  };
  put(start, ...refuel(BYTES_IN_A_TURN), ...(isTurn ? turn : []));
  /** Of the blocks that are open inside a loop that has been wrapped; -1 outside. */
  let depth = -1;
  while (!input.done) {
    const opcode = decoder.next(input);
    const loop = opcode === LOOP ? loops.get(decoder.start) : undefined;
    if (loop?.count) {
      put(decoder.start, LOOP, VOID, ...payAhead(loop, loop.count));
      put(loop.count.tail, ...endOfStretch(loop.count, stop));
      copied = input.at = decoder.start + loop.size;
    } else if (loop?.isPlain && !loop.calls) {
      const type = bytes.subarray(decoder.immediatesAt, input.at);
      put(decoder.start, BLOCK, ...type, LOOP, ...type, BLOCK, VOID);
      put(input.at, ...isSpent(loop), BR_IF, 1);
      depth = 0;
    } else if (loop) {
      put(input.at, ...(loop.calls ? turn : [...isSpent(loop), IF, VOID, ...afterFuel, END]));
    } else if (BULK.includes(opcode)) {
      put(decoder.start, LOCAL_TEE, ...length, ...spend([LOCAL_GET, ...length, ...constant(BULK_SHIFT), I32_SHR_U]));
    } else if (depth >= 0 && opcode >= BR && opcode <= BR_TABLE) {
      put(decoder.immediatesAt);
      shiftLabels(opcode, new Reader(bytes, copied, input.at), output, (label) =>
        label > depth ? label + ADDED_BLOCKS : label,
      );
      copied = input.at;
    } else if (depth >= 0 && (depth += depthChange(opcode)) < 0) {
      put(input.at, BR, 2, END, ...afterFuel, BR, 0, END, END);
    }
  }
  return isChanged ? output.copy(bytes, copied, end).result() : undefined;
}

/** Precondition: the module is valid, and imports `POINT_IMPORT` and no globals. */
export function withSignalPoints(outline: Outline): Outline {
  const survey = new Survey(outline);
  const recursive = recursiveFunctions(new CallGraph(survey));
  const point = outline.importNames.indexOf(`${PROCESS_MODULE}.${POINT_IMPORT}`);
  return new Outline(
    outline.with({
      [Section.Global]: extended(outline.open(Section.Global), [globalEntry()]),
      [Section.Code]: survey.code((index) => withPoints(survey, index, recursive.has(index), point)),
    }),
  );
}
