// For a user's own JavaScript, whose `HEAPU8` and `UTF8ToString` see nothing of a segment.

import { Failure } from '../../assembly/shared/protocol.js';
import { integer, isBytes, TWO_32, wrongType } from '../common/arguments.js';
import { errorFor } from '../common/errors.js';
import { decodeText } from '../common/text.js';
import { Space } from '../load/space.js';
import { ATTACHMENTS_START } from '../passes/segments/contract.js';

/** Each takes any pointer that the program can use, and throws an error whose `code` is `'SIGSEGV'` for a bad one. */
export interface Pointers {
  /** Returns a copy. */
  read(pointer: number, length: number): Uint8Array;
  write(pointer: number, bytes: Uint8Array): void;
  /** The UTF-8 text up to the first zero. */
  readString(pointer: number): string;
}

/** @internal */
export function pointersInto(space: Space): Pointers {
  function checked(pointer: number, length: number, writes: boolean): number {
    const address = integer('pointer', pointer, -ATTACHMENTS_START, TWO_32 - 1) >>> 0;
    const reached = space.reach(address, integer('length', length, 0), writes);
    if (reached < length) throw errorFor(writes ? Failure.WriteFault : Failure.ReadFault, address + reached);
    return address;
  }

  return {
    read: (pointer, length) => space.read(checked(pointer, length, false), length),
    write(pointer, bytes) {
      if (!isBytes(bytes)) throw wrongType('bytes', 'a Uint8Array', bytes);
      space.write(checked(pointer, bytes.length, true), bytes);
    },
    readString(pointer) {
      const length = space.stringLength(checked(pointer, 1, false)) ?? ATTACHMENTS_START;
      return decodeText(space.read(checked(pointer, length, false), length - 1));
    },
  };
}
