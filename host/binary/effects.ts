// What a plain instruction takes from the stack and leaves there. The engine knows, and tells by validating small
// modules, so no table of several hundred signatures is needed here.

import type { Reader } from './bytes.js';
import type { Decoder } from './decoder.js';
import { Immediates, IMMEDIATES } from './immediates.js';
import { END, F32, F64, I32, I64, LOCAL_GET, UNREACHABLE, V128 } from './opcodes.js';
import { FUNCTION_TYPE, HEADER, Section } from './outline.js';

/** The types that a frame can hold, since they fit in memory. */
export const SAVED_TYPES = [I32, I64, F32, F64, V128];

export interface Effect {
  takes: number;
  leaves: number[];
}

const known = new Map<number, Effect>();

/** Its function has one local of each saved type. After `unreachable` an instruction finds whatever else it needs. */
function validates(given: number[], instruction: Uint8Array, results: number[]): boolean {
  const body = [
    ...[SAVED_TYPES.length, ...SAVED_TYPES.flatMap((type) => [1, type]), UNREACHABLE],
    ...[...given.flatMap((type) => [LOCAL_GET, SAVED_TYPES.indexOf(type)]), ...instruction, END],
  ];
  const sections = [
    [Section.Type, 1, FUNCTION_TYPE, 0, results.length, ...results],
    [Section.Function, 1, 0],
    [Section.Memory, 1, 0, 0],
    [Section.DataCount, 1],
    [Section.Code, 1, body.length, ...body],
    [Section.Data, 1, 1, 0],
  ];
  return WebAssembly.validate(
    Uint8Array.of(...HEADER, ...sections.flatMap(([id, ...content]) => [id, content.length, ...content])),
  );
}

function discover(instruction: Uint8Array): Effect | undefined {
  const leaves = [[], ...SAVED_TYPES.map((type) => [type])].find((results) => validates([], instruction, results));
  if (!leaves) return undefined;
  for (const operands: number[] = []; ;) {
    const further = SAVED_TYPES.find((type) => validates([type, ...operands], instruction, leaves));
    if (further === undefined) return { takes: operands.length, leaves };
    operands.unshift(further);
  }
}

/** Of the decoder's latest instruction, which ends where `input` stands. `undefined` unless it works on numbers. */
export function effectOf(opcode: number, { start, immediatesAt }: Decoder, input: Reader): Effect | undefined {
  if (known.has(opcode)) return known.get(opcode);
  const zeros = { [Immediates.Integer]: [0], [Immediates.TwoIntegers]: [0, 0] }[IMMEDIATES[opcode]];
  const head = input.bytes.subarray(start, zeros ? immediatesAt : input.at);
  const effect = discover(Uint8Array.of(...head, ...(zeros ?? [])));
  if (effect) known.set(opcode, effect);
  return effect;
}
