// Which functions may call which. A call through a table or a reference may reach any function of its signature that
// the module names as a value.

import { Decoder } from './decoder.js';
import {
  BULK_PREFIX,
  CALL,
  CALL_INDIRECT,
  CALL_REF,
  prefixed,
  REF_FUNC,
  RETURN_CALL,
  RETURN_CALL_INDIRECT,
  RETURN_CALL_REF,
  TABLE_COPY,
  TABLE_FILL,
  TABLE_GROW,
  TABLE_INIT,
  TABLE_SET,
} from './opcodes.js';
import { readLocals, Survey } from './survey.js';

/** A function's index, or the signature of an indirect call. */
export type Callee = number | string;

const INDIRECT_CALLS = [CALL_INDIRECT, RETURN_CALL_INDIRECT, CALL_REF, RETURN_CALL_REF];
const TAIL_CALLS = [RETURN_CALL, RETURN_CALL_INDIRECT, RETURN_CALL_REF];
const TABLE_CHANGES = [
  TABLE_SET,
  ...[TABLE_INIT, TABLE_COPY, TABLE_GROW, TABLE_FILL].map((opcode) => prefixed(BULK_PREFIX, opcode)),
];

export class CallGraph {
  readonly callers = new Map<Callee, Set<number>>();
  /** The functions that end in a tail call. */
  readonly tailCallers = new Set<number>();
  /** Whether any function changes a table. */
  changesTables = false;
  readonly #inTables: Set<number>;
  readonly #keys: string[];

  constructor(readonly survey: Survey) {
    const { importedFunctions, functions } = survey.outline;
    this.#inTables = new Set(survey.referenced);
    this.#keys = survey.outline.signatures.map((signature) => JSON.stringify(signature));
    const decoder = new Decoder();
    for (let index = importedFunctions; index < functions; index++) {
      const note = (callee: Callee): unknown =>
        this.callers.set(callee, (this.callers.get(callee) ?? new Set<number>()).add(index));
      const input = survey.body(index);
      readLocals(input);
      while (!input.done) {
        const opcode = decoder.next(input);
        if (opcode === CALL || opcode === RETURN_CALL) note(decoder.immediate);
        else if (INDIRECT_CALLS.includes(opcode)) note(this.indirect(decoder.immediate));
        else if (opcode === REF_FUNC) this.#inTables.add(decoder.immediate);
        else if (TABLE_CHANGES.includes(opcode)) this.changesTables = true;
        if (TAIL_CALLS.includes(opcode)) this.tailCallers.add(index);
      }
    }
  }

  /** What an indirect call of this type calls. */
  indirect(type: number): Callee {
    return this.#keys[type];
  }

  /** What leads straight to a callee: functions, and for a function in a table, its signature. */
  before(callee: Callee): Callee[] {
    const isInTable = typeof callee === 'number' && this.#inTables.has(callee);
    const direct: Callee[] = [...(this.callers.get(callee) ?? [])];
    return isInTable ? [...direct, this.indirect(this.survey.outline.functionTypes[callee])] : direct;
  }

  /** A function, and all that can be on the stack when it is called. */
  reaching(index: number): Set<Callee> {
    const found = new Set<Callee>([index]);
    // A set's iterator visits what is added on the way.
    for (const callee of found) for (const caller of this.before(callee)) found.add(caller);
    return found;
  }
}
