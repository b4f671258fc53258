// Writes the instructions that the versions of a loop are made of.

import { Writer } from '../../../binary/bytes.js';
import {
  END,
  I32,
  I32_ADD,
  I32_CONST,
  I32_MUL,
  IF,
  LOCAL_GET,
  LOCAL_SET,
  LOCAL_TEE,
  VOID,
} from '../../../binary/opcodes.js';
import { Expander } from '../expander.js';
import { LOAD_FROM_KERNEL, Spare } from '../holes.js';
import type { Sum } from './sums.js';

/** Locals that one loop after another uses for its own ends. */
export class LocalPool {
  readonly #byType = new Map<number, { indexes: number[]; used: number }>();

  constructor(private readonly expander: Expander) {}

  take(type = I32): number {
    const locals = this.#byType.get(type) ?? { indexes: [], used: 0 };
    this.#byType.set(type, locals);
    return (locals.indexes[locals.used++] ??= this.expander.newLocal(type));
  }

  releaseAll(): void {
    for (const locals of this.#byType.values()) locals.used = 0;
  }
}

/** A block that has been opened, as the number of those around it. */
export type Label = number;

export class Emitter {
  /** How many blocks are open. */
  depth = 0;

  constructor(
    readonly output: Writer,
    readonly expander: Expander,
  ) {}

  op(opcode: number): this {
    this.output.byte(opcode);
    return this;
  }

  /** An instruction that has one index. */
  with(opcode: number, index: number): this {
    this.output.byte(opcode).u32(index);
    return this;
  }

  get(local: number): this {
    return this.with(LOCAL_GET, local);
  }

  set(local: number): this {
    return this.with(LOCAL_SET, local);
  }

  tee(local: number): this {
    return this.with(LOCAL_TEE, local);
  }

  number(value: number): this {
    this.output.byte(I32_CONST).s32(value | 0);
    return this;
  }

  plus(value: number): this {
    return value | 0 ? this.number(value).op(I32_ADD) : this;
  }

  /** Its value from the locals as they are now, with 0 for its other variables. */
  sum({ terms, constant }: Sum, more = 0): this {
    let isFirst = true;
    for (let i = 0; i < terms.length; i += 2) {
      if (terms[i] < 0) continue;
      this.get(terms[i]);
      if (terms[i + 1] !== 1) this.number(terms[i + 1]).op(I32_MUL);
      if (!isFirst) this.op(I32_ADD);
      isFirst = false;
    }
    return isFirst ? this.number(constant + more) : this.plus(constant + more);
  }

  /** A word of a slot, in one of the arrays of the table of windows. */
  word(array: number, slot: number): this {
    this.get(this.expander.spareLocal(Spare.Windows));
    for (const byte of LOAD_FROM_KERNEL) this.output.byte(byte);
    this.output.u32(array + 4 * slot);
    return this;
  }

  open(opcode: number, type = VOID): Label {
    this.output.byte(opcode).byte(type);
    return this.depth++;
  }

  /** An `if` with a hint that it is taken. */
  likely(type = VOID): Label {
    this.expander.branches.push(this.output.length);
    return this.open(IF, type);
  }

  close(): this {
    this.depth--;
    return this.op(END);
  }

  branch(opcode: number, label: Label): this {
    return this.with(opcode, this.depth - 1 - label);
  }
}
