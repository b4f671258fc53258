// Guesses at where a loop's addresses point, from how clang computes them. A wrong one costs only time.

import { Reader } from '../../binary/bytes.js';
import { Decoder } from '../../binary/decoder.js';
import {
  GLOBAL_GET,
  I32_ADD,
  I32_CONST,
  I32_LOAD,
  I32_SUB,
  LOCAL_GET,
  LOCAL_SET,
  LOCAL_TEE,
  SELECT,
} from '../../binary/opcodes.js';
import { Outline } from '../../binary/outline.js';
import type { PlainLoop } from './loops.js';

/** An address on the stack or among the static data. Any other value is a list of the locals that were added up to it. */
const OWN = 'own';
type Value = typeof OWN | readonly number[];
const UNKNOWN: Value = [];
/** As an address by itself, it is that of a global variable. */
const CONSTANT: Value = [];

const MOST_POINTERS = 3;
/** A smaller constant is as likely to be an offset into a segment. */
const LOWEST_STATIC = 2 ** 20;
const [LAST_LOAD, LAST_STORE, LAST_CONSTANT, LAST_NUMERIC] = [0x35, 0x3e, 0x44, 0xc4];
const BINARY = [
  [0x46, 0x4f],
  [0x51, 0x66],
  [0x6a, 0x78],
  [0x7c, 0x8a],
  [0x92, 0x98],
  [0xa0, 0xa6],
];

export interface Guesses {
  /** Where the accesses start that seem to be to the program's own memory. */
  own: Set<number>;
  /** Locals, all of type `i32`, one of which seems to point where the other accesses go when the loop starts. */
  pointers: number[];
}

/** With the flags of `cflags`, static data lies between the stack, whose pointer is the first global, and the heap. */
export function staticDataOf(outline: Outline): (address: number) => boolean {
  const start = Math.max(outline.stackTop ?? Infinity, LOWEST_STATIC);
  return (address) => address > start && address < outline.initialBytes;
}

/** Reads a function from its start, in the order in which it is written, as far as it is asked to. */
export class Guesser {
  readonly #decoder = new Decoder();
  /** The top of the operand stack: what has been put there since the last instruction that this does not follow. */
  readonly #stack: Value[] = [];
  readonly #locals = new Map<number, Value>();
  #guesses: Guesses = { own: new Set(), pointers: [] };

  constructor(
    private readonly input: Reader,
    private readonly isStatic: (address: number) => boolean,
  ) {}

  /** Precondition: the loop lies after the last one. */
  guessAt({ start, end }: PlainLoop): Guesses {
    while (this.input.at < start) this.#step();
    for (const [local, value] of this.#locals) if (value !== OWN) this.#locals.delete(local);
    this.#guesses = { own: new Set(), pointers: [] };
    while (this.input.at < end) this.#step();
    return this.#guesses;
  }

  #pop(count = 1): Value {
    let value = UNKNOWN;
    while (count-- > 0) value = this.#stack.pop() ?? UNKNOWN;
    return value;
  }

  #access(address: Value): void {
    const { own, pointers } = this.#guesses;
    if (address === OWN || address === CONSTANT || this.isStatic(this.#decoder.immediate)) own.add(this.#decoder.start);
    else
      for (const local of address)
        if (pointers.length < MOST_POINTERS && !pointers.includes(local)) pointers.push(local);
  }

  #step(): void {
    const stack = this.#stack;
    const opcode = this.#decoder.next(this.input);
    const immediates = (): Reader => new Reader(this.input.bytes, this.#decoder.immediatesAt);
    if (opcode === LOCAL_GET) {
      const local = immediates().u32();
      stack.push(this.#locals.get(local) ?? [local]);
    } else if (opcode === LOCAL_SET || opcode === LOCAL_TEE) {
      const value = this.#pop();
      this.#locals.set(immediates().u32(), value);
      if (opcode === LOCAL_TEE) stack.push(value);
    } else if (opcode === GLOBAL_GET) {
      stack.push(immediates().u32() === 0 ? OWN : UNKNOWN);
    } else if (opcode === I32_CONST) {
      stack.push(this.isStatic(immediates().s32()) ? OWN : CONSTANT);
    } else if (opcode === I32_ADD || opcode === I32_SUB) {
      const [last, first] = [this.#pop(), this.#pop()];
      const second = opcode === I32_ADD ? last : UNKNOWN;
      stack.push(first === OWN || second === OWN ? OWN : [...first, ...second].slice(0, MOST_POINTERS));
    } else if (opcode >= I32_LOAD && opcode <= LAST_STORE) {
      this.#access(this.#pop(opcode <= LAST_LOAD ? 1 : 2));
      if (opcode <= LAST_LOAD) stack.push(UNKNOWN);
    } else if (opcode === SELECT || (opcode > I32_CONST && opcode <= LAST_NUMERIC)) {
      const isBinary = BINARY.some(([first, last]) => opcode >= first && opcode <= last);
      this.#pop(opcode === SELECT ? 3 : opcode <= LAST_CONSTANT ? 0 : 1 + Number(isBinary));
      stack.push(UNKNOWN);
    } else {
      stack.length = 0;
    }
  }
}
