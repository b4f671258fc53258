// Tells a loop that looks for something from one that counts. A search mostly ends after a few turns, too soon for a
// stretch to pay. This is only a guess about speed, so it reads the code in a straight line.

import { Reader } from '../../../binary/bytes.js';
import { Decoder } from '../../../binary/decoder.js';
import { BR_IF, LOCAL_GET, LOCAL_SET, LOCAL_TEE, VOID } from '../../../binary/opcodes.js';
import { operandsOf } from '../operands.js';
import { SHAPES } from '../templates.js';
import type { Turn } from './reading.js';

enum Origin {
  /** The same in every turn, as a bound is, even one that is loaded each time. */
  Steady,
  Moving,
  /** Loaded from an address that moves. */
  Found,
}

const decoder = new Decoder();

/** Whether what the loop finds in memory decides when it ends. */
export function isSearch({ start, end, steps, next }: Turn, bytes: Uint8Array): boolean {
  const input = new Reader(bytes, start, end);
  const locals = new Map([...next.keys()].map((local) => [local, Origin.Moving]));
  const stack: Origin[] = [];
  const take = (count: number): Origin => Math.max(Origin.Steady, ...stack.splice(Math.max(stack.length - count, 0)));
  const index = (): number => new Reader(bytes, decoder.immediatesAt).u32();
  while (!input.done) {
    const opcode = decoder.next(input);
    const [shape, operands] = [SHAPES[opcode], operandsOf(opcode, decoder, input)];
    if (opcode === LOCAL_GET) stack.push(locals.get(index()) ?? Origin.Steady);
    else if (opcode === LOCAL_SET) locals.set(index(), take(1));
    else if (opcode === LOCAL_TEE) locals.set(index(), stack.at(-1) ?? Origin.Steady);
    else if (shape) {
      const origin = take(1 + shape.spares.length);
      if (shape.result !== VOID) stack.push(origin === Origin.Steady ? origin : Origin.Found);
    } else if (operands) {
      const origin = take(operands.takes);
      if (operands.leaves > 0) stack.push(origin);
    } else if (take(stack.length) === Origin.Found && opcode === BR_IF) {
      const branch = steps.find((step) => step.start === decoder.immediatesAt);
      if (branch?.kind === 'branch' && index() >= branch.depth) return true;
    }
  }
  return false;
}
