// Reads one instruction after another, and keeps the immediates that a pass may need.

import type { Reader } from './bytes.js';
import { Immediates, IMMEDIATES, readOpcode, skipType, skipTypes } from './immediates.js';
import { HAS_MEMORY_INDEX } from './opcodes.js';

/** The kinds of `try_table` clause below this one name a tag. */
const CATCH_ALL = 2;

export class Decoder {
  /** Where the latest instruction starts, and where its immediates do. */
  start = 0;
  immediatesAt = 0;
  /** Its static offset, or its first index. */
  immediate = 0;
  alignment = 0;
  /** -1 unless it has one. */
  lane = -1;

  /** Returns the opcode. Precondition: `input` is not at its end. */
  next(input: Reader): number {
    this.start = input.at;
    const opcode = readOpcode(input);
    this.immediatesAt = input.at;
    const immediates: Immediates = IMMEDIATES[opcode];
    if (immediates !== Immediates.None) this.#readImmediates(input, immediates);
    return opcode;
  }

  #readImmediates(input: Reader, immediates: Immediates): void {
    switch (immediates) {
      case Immediates.Integer:
        return input.skipInteger();
      case Immediates.Index:
      case Immediates.Function:
        this.immediate = input.u32();
        return;
      case Immediates.Memory:
      case Immediates.MemoryAndLane:
        this.alignment = input.u32();
        if (this.alignment & HAS_MEMORY_INDEX) input.skipInteger();
        this.immediate = input.u32();
        this.lane = immediates === Immediates.MemoryAndLane ? input.byte() : -1;
        return;
      case Immediates.BlockType:
        return skipType(input);
      case Immediates.TwoIntegers:
        this.immediate = input.u32();
        return input.skipInteger();
      case Immediates.FourBytes:
        return input.skip(4);
      case Immediates.EightBytes:
        return input.skip(8);
      case Immediates.SixteenBytes:
        return input.skip(16);
      case Immediates.BranchTable:
        for (let labels = input.u32(); labels >= 0; labels--) input.skipInteger();
        return;
      case Immediates.Types:
        return skipTypes(input);
      case Immediates.TryTable:
        skipType(input);
        for (let clauses = input.u32(); clauses > 0; clauses--) {
          if (input.byte() < CATCH_ALL) input.skipInteger();
          input.skipInteger();
        }
    }
  }
}
