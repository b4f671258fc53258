// Reads one turn of an innermost loop, and follows how it computes its addresses and changes its locals.

import { Reader } from '../../../binary/bytes.js';
import { Decoder } from '../../../binary/decoder.js';
import {
  BLOCK,
  BR,
  BR_IF,
  BR_TABLE,
  CALL,
  CALL_INDIRECT,
  ELSE,
  END,
  GLOBAL_SET,
  I32,
  I32_ADD,
  I32_AND,
  I32_CONST,
  I32_LOAD8_U,
  I32_MUL,
  I32_OR,
  I32_SHL,
  I32_SHR_U,
  I32_SUB,
  IF,
  LOCAL_GET,
  LOCAL_TEE,
  LOOP,
  RETURN,
  UNREACHABLE,
  V128,
  VOID,
} from '../../../binary/opcodes.js';
import type { Shape } from '../forms.js';
import { operandsOf } from '../operands.js';
import { SHAPES } from '../templates.js';
import { add, areEqual, between, isConstant, type Sum, times, variable } from './sums.js';

/** In bytes. */
const LONGEST_BODY = 4000;
/** An index that can vary by more is taken for any number. */
const WIDEST_SPREAD = 4096;
/** From 2 GiB an offset could wrap an address round into a window. */
const LARGEST_OFFSET = 2 ** 31 - 1;

/** A block inside the loop, or the loop itself. */
export interface Frame {
  /** Where the arm ends that is being read, once it has. */
  arm: { end: number };
  height: number;
  results: number;
  /** The locals at the branches to it. */
  arriving: Locals | undefined;
  /** For an `if`, the locals with which its other arm begins. */
  otherwise: Locals | undefined;
}

/** Those that have been set in this turn. */
type Locals = Map<number, Sum>;

export interface Access {
  kind: 'access';
  start: number;
  end: number;
  opcode: number;
  offset: number;
  shape: Shape;
  /** With the offset. */
  address: Sum;
  /** Every turn that goes round makes it. */
  isSure: boolean;
  /** Whatever comes after it and before `arm.end` is reached only by way of it. */
  arm: { end: number };
  /** How many blocks are open. */
  depth: number;
  piece: Piece;
  /** How many of the piece's locals have been set before it. -1 if the piece has had an effect by then. */
  undone: number;
}

export interface Branch {
  kind: 'branch';
  /** Of its labels. */
  start: number;
  end: number;
  opcode: number;
  depth: number;
}

/** A turn is cut into pieces after each effect, at the next place with no open block and nothing on the stack. */
export interface Piece {
  kind: 'piece';
  start: number;
  end: number;
  /** The locals that it sets, in order. */
  sets: number[];
}

export type Step = Access | Branch | Piece;

export interface Turn {
  /** The loop's body, up to its `end`. */
  start: number;
  end: number;
  /** The type of what it leaves. */
  type: number;
  steps: Step[];
  /** The locals as the next turn finds them. */
  next: Locals;
}

const isSimpleType = (type: number): boolean => type === VOID || (type >= V128 && type <= I32);
const decoder = new Decoder();

class TurnReader {
  readonly steps: Step[] = [];
  readonly #stack: Sum[] = [];
  readonly frames: Frame[] = [];
  /** Undefined after a branch that is always taken. */
  #locals: Locals | undefined = new Map();
  #unknowns = 0;
  #piece: Piece;
  #hasEffect = false;

  constructor(private readonly input: Reader) {
    this.#piece = { kind: 'piece', start: input.at, end: input.at, sets: [] };
    this.#open(VOID);
  }

  #unknown(): Sum {
    return variable(--this.#unknowns);
  }

  #pop(): Sum {
    return this.#stack.length > this.frames[this.frames.length - 1].height
      ? (this.#stack.pop() as Sum)
      : this.#unknown();
  }

  #replace(takes: number, leaves: number): true {
    while (takes-- > 0) this.#pop();
    while (leaves-- > 0) this.#stack.push(this.#unknown());
    return true;
  }

  #open(type: number, otherwise?: Locals): void {
    const results = Number(type !== VOID);
    this.frames.push({ arm: { end: Infinity }, height: this.#stack.length, results, arriving: undefined, otherwise });
  }

  /** Changes `into`. */
  #join(into: Locals | undefined, from: Locals | undefined): Locals | undefined {
    if (!into || !from) return into ?? (from && new Map(from));
    for (const name of from.keys()) if (!into.has(name)) into.set(name, variable(name));
    for (const [name, value] of into)
      if (!areEqual(value, from.get(name) ?? variable(name))) into.set(name, this.#unknown());
    return into;
  }

  #endArm(frame: Frame): void {
    frame.arriving = frame.arriving ? this.#join(frame.arriving, this.#locals) : this.#locals;
    frame.arm.end = decoder.start;
    this.#stack.length = frame.height;
  }

  #branch(opcode: number): true {
    const { frames, input } = this;
    if (opcode !== BR) this.#pop();
    const labels = new Reader(input.bytes, decoder.immediatesAt, input.at);
    for (let left = opcode === BR_TABLE ? labels.u32() : 0; left >= 0; left--) {
      const label = labels.u32();
      const frame = label < frames.length ? frames[frames.length - 1 - label] : undefined;
      if (frame) frame.arriving = this.#join(frame.arriving, this.#locals);
    }
    this.steps.push({ kind: 'branch', start: decoder.immediatesAt, end: input.at, opcode, depth: frames.length - 1 });
    if (opcode !== BR_IF) this.#locals = undefined;
    return true;
  }

  #access(opcode: number, shape: Shape): boolean {
    const { start, immediate: offset } = decoder;
    const [{ frames }, piece] = [this, this.#piece];
    this.#replace(shape.spares.length, 0);
    this.steps.push({
      kind: 'access',
      start,
      end: this.input.at,
      opcode,
      offset,
      shape,
      address: add(this.#pop(), between(offset)),
      isSure: frames.every(({ arriving, otherwise }) => !arriving && !otherwise),
      arm: frames[frames.length - 1].arm,
      depth: frames.length - 1,
      piece,
      undone: this.#hasEffect ? -1 : piece.sets.length,
    });
    this.#hasEffect ||= shape.writes;
    if (shape.result !== VOID) this.#stack.push(opcode === I32_LOAD8_U ? between(0, 255) : this.#unknown());
    return offset <= LARGEST_OFFSET && this.#locals !== undefined;
  }

  #calculate(opcode: number, a: Sum, b: Sum): Sum | undefined {
    if (opcode === I32_ADD) return add(a, b);
    if (opcode === I32_SUB) return add(a, times(b, -1));
    if (!isConstant(b)) return undefined;
    const { constant } = b;
    if (opcode === I32_MUL) return times(a, constant);
    if (opcode === I32_SHL) return times(a, 1 << constant);
    if (opcode === I32_SHR_U) return between(0, -1 >>> constant);
    if (constant < 0) return undefined;
    if (opcode === I32_AND) return between(0, constant);
    // An unrolled loop makes `i + 1` of an even `i` in this way.
    return opcode === I32_OR ? add(a, between(0, constant)) : undefined;
  }

  #arithmetic(opcode: number): true {
    const second = this.#pop();
    const result = this.#calculate(opcode, this.#pop(), second);
    this.#stack.push(result && result.spread <= WIDEST_SPREAD ? result : this.#unknown());
    return true;
  }

  #local(opcode: number): true {
    const name = new Reader(this.input.bytes, decoder.immediatesAt).u32();
    if (opcode === LOCAL_GET) return (this.#stack.push(this.#locals?.get(name) ?? variable(name)), true);
    const value = this.#pop();
    this.#locals?.set(name, value);
    if (!this.#piece.sets.includes(name)) this.#piece.sets.push(name);
    if (opcode === LOCAL_TEE) this.#stack.push(value);
    return true;
  }

  #control(opcode: number): boolean {
    const frame = this.frames[this.frames.length - 1];
    if (opcode === ELSE) {
      this.#endArm(frame);
      // It stays, to show that the arm is not sure to run.
      [this.#locals, frame.otherwise, frame.arm] = [frame.otherwise, NO_OTHER_ARM, { end: Infinity }];
    } else if (opcode === END) {
      this.#endArm(frame);
      this.#locals = frame.otherwise === NO_OTHER_ARM ? frame.arriving : this.#join(frame.arriving, frame.otherwise);
      this.frames.pop();
      this.#replace(0, frame.results);
    } else {
      if (opcode === IF) this.#pop();
      const type = this.input.bytes[decoder.immediatesAt];
      this.#open(type, opcode === IF && this.#locals ? new Map(this.#locals) : undefined);
      return isSimpleType(type);
    }
    return true;
  }

  /** Returns false for an instruction that the loop cannot have. */
  #follow(opcode: number): boolean {
    if (opcode >= LOCAL_GET && opcode <= LOCAL_TEE) return this.#local(opcode);
    if (opcode === I32_CONST)
      return (this.#stack.push(between(new Reader(this.input.bytes, decoder.immediatesAt).s32())), true);
    if (opcode >= I32_ADD && opcode <= I32_SHR_U) return this.#arithmetic(opcode);
    const shape = SHAPES[opcode];
    if (shape) return this.#access(opcode, shape);
    if (opcode >= BR && opcode <= BR_TABLE) return this.#branch(opcode);
    if (opcode === BLOCK || opcode === IF || opcode === ELSE || opcode === END) return this.#control(opcode);
    if (opcode === RETURN || opcode === UNREACHABLE) return !(this.#locals = undefined);
    if (opcode === GLOBAL_SET) return (this.#hasEffect = this.#replace(1, 0));
    const operands = operandsOf(opcode, decoder, this.input);
    return operands !== undefined && this.#replace(operands.takes, operands.leaves);
  }

  /** Up to the loop's `end`. Precondition: it has one. */
  read(): boolean {
    for (;;) {
      const opcode = decoder.next(this.input);
      if (opcode === END && this.frames.length === 1) return true;
      if (!this.#follow(opcode)) return false;
      if (!this.#hasEffect || this.frames.length > 1 || this.#stack.length > 0 || !this.#locals) continue;
      this.#hasEffect = false;
      this.steps.push((this.#piece = { kind: 'piece', start: this.input.at, end: this.input.at, sets: [] }));
    }
  }
}

const NO_OTHER_ARM: Locals = new Map();

/** A quick look, which most loops do not pass: it is short, accesses memory, and has no call and no loop inside. */
function isInnermost(input: Reader): boolean {
  const limit = Math.min(input.at + LONGEST_BODY, input.end);
  let accesses = false;
  for (let depth = 0; input.at < limit;) {
    const opcode = decoder.next(input);
    if (opcode === LOOP || opcode === CALL || opcode === CALL_INDIRECT) break;
    accesses ||= SHAPES[opcode] !== undefined;
    if (opcode === BLOCK || opcode === IF) depth++;
    else if (opcode === END && depth-- === 0) return accesses;
  }
  return false;
}

/** The loop whose `loop` has just been read, if it is one that can run in stretches. */
export function turnAt({ bytes, at, end }: Reader, type: number): Turn | undefined {
  if (!isSimpleType(type) || !isInnermost(new Reader(bytes, at, end))) return undefined;
  const input = new Reader(bytes, at, end);
  const reader = new TurnReader(input);
  const next = reader.read() && reader.frames[0].arriving;
  return next ? { start: at, end: input.at - 1, type, steps: reader.steps, next } : undefined;
}
