// A function's code as a tree, without what cannot be reached, and with the types on the stack at each place where a
// frame may have to be resumed. Calls that may fork are numbered from 1, in the order in which they stand.

import { Reader } from '../../binary/bytes.js';
import { type Callee, CallGraph } from '../../binary/call-graph.js';
import { Decoder } from '../../binary/decoder.js';
import { type Effect, effectOf } from '../../binary/effects.js';
import { readList } from '../../binary/lists.js';
import { unsupported } from '../../binary/module-error.js';
import {
  BLOCK,
  BR,
  BR_IF,
  BR_TABLE,
  CALL,
  CALL_INDIRECT,
  CALL_REF,
  DROP,
  ELSE,
  END,
  GLOBAL_GET,
  GLOBAL_SET,
  IF,
  LOCAL_GET,
  LOCAL_SET,
  LOCAL_TEE,
  LOOP,
  RETURN,
  RETURN_CALL,
  RETURN_CALL_INDIRECT,
  RETURN_CALL_REF,
  SELECT,
  TRY,
  TRY_TABLE,
  TYPED_SELECT,
  UNREACHABLE,
  VOID,
} from '../../binary/opcodes.js';
import { Survey } from '../../binary/survey.js';
import type { Task } from './nesting.js';

/** The exception instructions that open a block. */
const OPEN_HANDLERS = [TRY, TRY_TABLE];

/** A call that may fork, or a block that has one inside. */
export interface Site {
  /** Its instruction. */
  code: Uint8Array;
  /** The types on the stack before it, with its operands. */
  stack: number[];
  /** The number of the first call in it. */
  first: number;
}

export type Part =
  | { kind: 'plain'; code: Uint8Array }
  | { kind: 'branch'; opcode: number; labels: number[] }
  | ({ kind: 'call' } & Site)
  | ({ kind: 'block'; arms: Arm[]; forks: boolean } & Site);

export interface Arm {
  parts: Part[];
  /** The types on the stack at its start, and how many of those belong to outer blocks. */
  stack: number[];
  base: number;
  /** The number of the next call after it. */
  end: number;
}

export function refuseToFork(reason: string): never {
  throw unsupported(`a function that can reach fork ${reason}`);
}

export class TreeReader {
  readonly #decoder = new Decoder();
  readonly #stack: number[] = [];
  #nextCall = 1;

  private readonly survey: Survey;

  constructor(
    private readonly graph: CallGraph,
    private readonly forking: Set<Callee>,
    private readonly locals: number[],
    private readonly input: Reader,
  ) {
    this.survey = graph.survey;
  }

  /** Reads up to an `else` or an `end`. */
  *arm(base = 0): Task<Arm> {
    const arm: Arm = { parts: [], stack: [...this.#stack], base, end: 0 };
    for (let opcode; (opcode = this.#decoder.next(this.input)) !== END && opcode !== ELSE;) {
      const { bytes, at } = this.input;
      const code = bytes.subarray(this.#decoder.start, at);
      const immediates = new Reader(bytes, this.#decoder.immediatesAt, at);
      if (opcode === BLOCK || opcode === LOOP || opcode === IF) {
        arm.parts.push(yield* this.#block(code, immediates));
      } else if (this.#add(opcode, code, immediates, arm.parts)) {
        this.#skipToEnd();
        break;
      }
    }
    arm.end = this.#nextCall;
    return arm;
  }

  #skipToEnd(): void {
    for (let depth = 0; ;) {
      const opcode = this.#decoder.next(this.input);
      if (OPEN_HANDLERS.includes(opcode)) refuseToFork('catches exceptions');
      if (opcode === BLOCK || opcode === LOOP || opcode === IF) depth++;
      if ((opcode === ELSE && depth === 0) || (opcode === END && depth-- === 0)) return;
    }
  }

  #apply(takes: number, leaves: readonly number[]): void {
    this.#stack.splice(this.#stack.length - takes, takes, ...leaves);
  }

  /** Returns whether the code after it is unreachable. */
  #add(opcode: number, code: Uint8Array, immediates: Reader, parts: Part[]): boolean {
    if (opcode >= BR && opcode <= BR_TABLE) {
      const labels = opcode === BR_TABLE ? readList(immediates, () => immediates.u32()) : [];
      parts.push({ kind: 'branch', opcode, labels: [...labels, immediates.u32()] });
      if (opcode !== BR_IF) return true;
      this.#stack.pop();
    } else if (opcode >= CALL && opcode <= RETURN_CALL_INDIRECT) {
      return this.#call(code, immediates.u32(), parts);
    } else {
      parts.push({ kind: 'plain', code });
      if (opcode === UNREACHABLE || opcode === RETURN) return true;
      const { takes, leaves } = this.#effect(opcode, immediates);
      this.#apply(takes, leaves);
    }
    return false;
  }

  #effect(opcode: number, immediates: Reader): Effect {
    switch (opcode) {
      case LOCAL_GET:
        return { takes: 0, leaves: [this.locals[immediates.u32()]] };
      case GLOBAL_GET:
        return { takes: 0, leaves: [this.survey.globals[immediates.u32()].type] };
      case LOCAL_TEE:
        return { takes: 0, leaves: [] };
      case LOCAL_SET:
      case GLOBAL_SET:
      case DROP:
        return { takes: 1, leaves: [] };
      case CALL_REF:
      case RETURN_CALL_REF:
        return refuseToFork('makes a call by reference');
      case SELECT:
      case TYPED_SELECT:
        return { takes: 2, leaves: [] };
    }
    return effectOf(opcode, this.#decoder, this.input) ?? refuseToFork('uses exceptions or references');
  }

  #call(code: Uint8Array, index: number, parts: Part[]): boolean {
    const indirect = code[0] === CALL_INDIRECT || code[0] === RETURN_CALL_INDIRECT;
    const isTail = code[0] >= RETURN_CALL;
    const { parameters, results } = indirect
      ? this.survey.outline.signatures[index]
      : this.survey.outline.signatureOf(index);
    if (!isTail && this.forking.has(indirect ? this.graph.indirect(index) : index))
      parts.push({ kind: 'call', code, stack: [...this.#stack], first: this.#nextCall++ });
    else parts.push({ kind: 'plain', code });
    this.#apply(parameters.length + Number(indirect), results);
    return isTail;
  }

  *#block(code: Uint8Array, type: Reader): Generator<Task<Arm>, Part, Arm> {
    const isIndex = code[1] < VOID || code[1] > 127;
    const short = { parameters: [], results: code[1] === VOID ? [] : [code[1]] };
    const { parameters, results } = isIndex ? this.survey.outline.signatures[type.u32()] : short;
    const site = { code, stack: [...this.#stack], first: this.#nextCall };
    const base = this.#stack.length - parameters.length - Number(code[0] === IF);
    const arms: Arm[] = [];
    do {
      this.#apply(this.#stack.length - base, parameters);
      arms.push(yield this.arm(base));
    } while (this.input.bytes[this.#decoder.start] === ELSE);
    this.#apply(this.#stack.length - base, results);
    return { kind: 'block', ...site, arms, forks: this.#nextCall > site.first };
  }
}
