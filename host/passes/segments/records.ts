// Finds the accesses that go through one pointer with nothing in between that could unmap it, as those to the fields of
// a struct do. The first of them looks up the window for all, and keeps the record's offset in a local for the others.

import { Reader } from '../../binary/bytes.js';
import { Decoder } from '../../binary/decoder.js';
import { depthChange } from '../../binary/labels.js';
import {
  ATOMIC_PREFIX,
  BLOCK,
  BR,
  BR_TABLE,
  ELSE,
  END,
  I32_ADD,
  I32_CONST,
  IF,
  LOCAL_GET,
  LOCAL_TEE,
  prefixed,
  RETURN,
  UNREACHABLE,
  VOID,
} from '../../binary/opcodes.js';
import type { Shape } from './forms.js';
import { operandsOf } from './operands.js';
import { SHAPES } from './templates.js';

/** In bytes. Some fields may never be used, and those of a wider record would too often lie in a page that is not resident. */
export const WIDEST_RECORD = 1 << 10;
/** So that all fields make the same test for own memory, and none wraps round. */
const LARGEST_OFFSET = 1 << 15;
/** How many records can be in use at once. Each takes a register. */
const RECORD_LOCALS = 4;

export interface Record {
  pointer: number;
  /** Where its bytes start and end, from the pointer. */
  low: number;
  high: number;
  /** Of its first access, whose window it is. */
  writes: boolean;
  size: number;
  /** Where in the code its first and last accesses start. */
  first: number;
  last: number;
  /** Which of the locals it has. */
  place: number;
}

export interface Field {
  record: Record;
  /** From the pointer. */
  offset: number;
}

/** Some number, which `name` stands for, plus a constant. */
interface Value {
  name: number;
  constant: number;
}

const ZERO = 0;
const decoder = new Decoder();

class RecordFinder {
  readonly fields = new Map<number, Field>();
  readonly #stack: Value[] = [];
  readonly #locals = new Map<number, Value>();
  /** Each local that has got its value, followed by where. */
  readonly #changes: number[] = [];
  readonly #records = new Array<Record | undefined>(RECORD_LOCALS).fill(undefined);
  /** For each open block, the place from which its code may have been skipped by the time that it ends. */
  readonly #skippable: number[] = [];
  /** So many of the open blocks have had an instruction that is not followed here. */
  #doubtful = 0;
  #names = ZERO;

  #unknown(): Value {
    return { name: ++this.#names, constant: 0 };
  }

  #pop(): Value {
    return this.#stack.pop() ?? this.#unknown();
  }

  #set(local: number, value: Value): Value {
    this.#locals.set(local, value);
    this.#changes.push(local, decoder.start);
    return value;
  }

  #forgetSince(at: number): void {
    const [changes, records] = [this.#changes, this.#records];
    while (changes.length > 0 && changes[changes.length - 1] >= at) {
      changes.pop();
      this.#locals.delete(changes.pop() as number);
    }
    for (let i = 0; i < RECORD_LOCALS; i++) if ((records[i]?.first ?? -1) >= at) records[i] = undefined;
    this.#stack.length = 0;
  }

  #access({ size, writes, spares, result }: Shape): void {
    const [{ start, immediate }, records] = [decoder, this.#records];
    for (let i = 0; i < spares.length; i++) this.#pop();
    const { name, constant } = this.#pop();
    if (result !== VOID) this.#stack.push(this.#unknown());
    if (immediate > LARGEST_OFFSET || name === ZERO) return;
    const offset = constant + immediate;
    const admits = (record: Record | undefined): boolean =>
      record?.pointer === name &&
      (record.writes || !writes) &&
      Math.max(record.high, offset + size) - Math.min(record.low, offset) <= WIDEST_RECORD;
    let record = records.find(admits);
    if (!record) {
      const uses = records.map((each) => each?.last ?? -1);
      const place = uses.indexOf(Math.min(...uses));
      record = records[place] = {
        pointer: name,
        low: offset,
        high: offset,
        writes,
        size,
        first: start,
        last: start,
        place,
      };
    }
    record.low = Math.min(record.low, offset);
    record.high = Math.max(record.high, offset + size);
    record.last = start;
    this.fields.set(start, { record, offset });
  }

  #branch(opcode: number, labels: Reader): void {
    const skippable = this.#skippable;
    for (let left = opcode === BR_TABLE ? labels.u32() : 0; left >= 0; left--) {
      const block = skippable.length - 1 - labels.u32();
      if (block >= 0) skippable[block] = Math.min(skippable[block], decoder.start);
    }
    this.#stack.length = 0;
  }

  follow(opcode: number, input: Reader): void {
    const [stack, skippable, shape] = [this.#stack, this.#skippable, SHAPES[opcode]];
    // What another thread has unmapped before it says so must be gone afterwards.
    const isAtomic = opcode >= prefixed(ATOMIC_PREFIX, 0);
    const immediates = (): Reader => new Reader(input.bytes, decoder.immediatesAt, input.at);
    if (opcode >= LOCAL_GET && opcode <= LOCAL_TEE) {
      const local = immediates().u32();
      if (opcode === LOCAL_GET) stack.push(this.#locals.get(local) ?? this.#set(local, this.#unknown()));
      else if (opcode === LOCAL_TEE) stack.push(this.#set(local, this.#pop()));
      else this.#set(local, this.#pop());
    } else if (opcode === I32_CONST) {
      stack.push({ name: ZERO, constant: immediates().s32() });
    } else if (opcode === I32_ADD) {
      const [b, a] = [this.#pop(), this.#pop()];
      const isKnown = a.name === ZERO || b.name === ZERO;
      stack.push(isKnown ? { name: a.name + b.name, constant: (a.constant + b.constant) | 0 } : this.#unknown());
    } else if (shape && !isAtomic) {
      this.#access(shape);
    } else if (opcode >= BR && opcode <= BR_TABLE) {
      this.#branch(opcode, immediates());
    } else if (opcode === BLOCK || opcode === IF) {
      skippable.push(opcode === IF ? decoder.start : Infinity);
      stack.length = 0;
    } else if (opcode === END || opcode === ELSE) {
      this.#forgetSince(skippable.length > this.#doubtful ? skippable[skippable.length - 1] : 0);
      if (opcode === END) skippable.pop();
      this.#doubtful = Math.min(this.#doubtful, skippable.length);
    } else if (opcode !== RETURN && opcode !== UNREACHABLE) {
      const operands = isAtomic ? undefined : operandsOf(opcode, decoder, input);
      if (operands) {
        for (let i = 0; i < operands.takes; i++) this.#pop();
        for (let i = 0; i < operands.leaves; i++) stack.push(this.#unknown());
        return;
      }
      const change = depthChange(opcode);
      if (change > 0) skippable.push(0);
      if (change < 0) skippable.pop();
      this.#forgetSince(0);
      this.#doubtful = skippable.length;
    }
  }
}

/** By where it starts, each access in a function's code that shares its record with others. */
export function fieldsIn(input: Reader): Map<number, Field> {
  const finder = new RecordFinder();
  while (!input.done) finder.follow(decoder.next(input), input);
  return new Map([...finder.fields].filter(([, { record }]) => record.first < record.last));
}
