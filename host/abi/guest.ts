// A process as the maker of raw system calls: its registers, and its structs on their way in and out.

import { EFAULT } from '../../assembly/shared/errno.js';
import { REPLY_SIZE } from '../../assembly/shared/protocol.js';
import { TWO_32 } from '../common/arguments.js';
import type { Handle } from '../module/handle.js';
import { type Abi, type Convention, CONVENTIONS } from './abis.js';
import { GuestPort } from './guest-memory.js';
import { encode, type Layout, type Structs, STRUCTS_32, STRUCTS_64, STRUCTS_OLD } from './layouts.js';

/** A register's value, signed or unsigned. */
export type SyscallArgument = number | bigint;

/** @internal One struct on its way to or from a guest. */
export const words = new Int32Array(REPLY_SIZE / 4);
const bytesOfLength = Array.from({ length: REPLY_SIZE + 1 }, (_, length) => new Uint8Array(words.buffer, 0, length));

/** @internal A register as a C `int`. */
export function low(register: SyscallArgument): number {
  return typeof register === 'number' ? register | 0 : Number(BigInt.asIntN(32, register));
}

/** @internal */
export class Guest extends GuestPort {
  readonly convention: Convention;
  readonly structs: Structs;

  constructor(handle: Handle, abi: Abi) {
    super(handle);
    this.convention = CONVENTIONS[abi];
    this.structs = this.convention.bits === 64 ? STRUCTS_64 : STRUCTS_32;
  }

  /** The upper half of an unsigned register. */
  high(register: SyscallArgument): number {
    if (this.convention.bits === 32) return 0;
    return typeof register === 'number' ? Math.floor(register / TWO_32) | 0 : low(register >> 32n);
  }

  /** A register as a pointer or a size. */
  unsigned(register: SyscallArgument): number {
    if (typeof register === 'number' && register >>> 0 === register) return register;
    return (this.high(register) >>> 0) * TWO_32 + (low(register) >>> 0);
  }

  /** Copies `size` bytes from the guest into `words`. */
  fetch(pointer: number, size: number): boolean {
    return this.copy(pointer, bytesOfLength[size], false);
  }

  /** Copies `size` bytes from `words` to the guest. */
  store(pointer: number, size: number): boolean {
    return this.copy(pointer, bytesOfLength[size], true);
  }

  /** Passes on the struct in the reply area, unless the call that made it failed. */
  deliver(result: number, layout: Layout, pointer: number): number {
    if (result < 0) return result;
    encode(layout, this.handle.link.reply, words);
    return this.store(pointer, layout.size) ? result : -EFAULT;
  }

  /** `deliver`, for a struct that starts with an object's permissions. */
  deliverStat(result: number, structs: Structs, layout: Layout, pointer: number): number {
    const overflow = result >= 0 && structs === STRUCTS_OLD ? this.handle.link.exports.narrowStatIds() : 0;
    return this.deliver(overflow || result, layout, pointer);
  }
}
