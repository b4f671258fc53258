// Which functions may call which. An indirect call may reach any function of its signature that a table can hold.

import { Decoder } from './decoder.js';
import { CALL, CALL_INDIRECT, REF_FUNC, RETURN_CALL, RETURN_CALL_INDIRECT } from './opcodes.js';
import { readLocals, Survey } from './survey.js';

/** A function's index, or the signature of an indirect call. */
export type Callee = number | string;

export class CallGraph {
  readonly callers = new Map<Callee, Set<number>>();
  /** The functions that end in a tail call. */
  readonly tailCallers = new Set<number>();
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
        else if (opcode === CALL_INDIRECT || opcode === RETURN_CALL_INDIRECT) note(this.indirect(decoder.immediate));
        else if (opcode === REF_FUNC) this.#inTables.add(decoder.immediate);
        if (opcode === RETURN_CALL || opcode === RETURN_CALL_INDIRECT) this.tailCallers.add(index);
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
