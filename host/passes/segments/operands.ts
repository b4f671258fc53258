// What the instructions that only calculate do to the stack.

import type { Reader } from '../../binary/bytes.js';
import type { Decoder } from '../../binary/decoder.js';
import { effectOf } from '../../binary/effects.js';
import {
  BULK_PREFIX,
  DROP,
  GLOBAL_GET,
  I32_CONST,
  I64_EXTEND32_S,
  MEMORY_INIT,
  NOP,
  PREFIX_SPAN,
  prefixed,
  SELECT,
  SIMD_PREFIX,
  TYPED_SELECT,
} from '../../binary/opcodes.js';
import { TEMPLATES } from './templates.js';

export interface Operands {
  takes: number;
  leaves: number;
}

/** By opcode, as they are met. */
const known: (Operands | undefined)[] = [];
known[GLOBAL_GET] = { takes: 0, leaves: 1 };
known[DROP] = { takes: 1, leaves: 0 };
known[SELECT] = known[TYPED_SELECT] = { takes: 3, leaves: 1 };

/** Arithmetic, of numbers or of vectors, and fences. */
function isPure(opcode: number): boolean {
  if (TEMPLATES[opcode]) return false;
  if (opcode < PREFIX_SPAN) return opcode === NOP || (opcode >= I32_CONST && opcode <= I64_EXTEND32_S);
  return (
    opcode >= prefixed(SIMD_PREFIX, 0) ||
    (opcode >= prefixed(BULK_PREFIX, 0) && opcode < prefixed(BULK_PREFIX, MEMORY_INIT))
  );
}

/** Of the decoder's latest instruction, which ends where `input` stands. `undefined` for one that does more. */
export function operandsOf(opcode: number, decoder: Decoder, input: Reader): Operands | undefined {
  if (known[opcode] || !isPure(opcode)) return known[opcode];
  const effect = effectOf(opcode, decoder, input);
  return (known[opcode] = effect && { takes: effect.takes, leaves: effect.leaves.length });
}
