// A process as the maker of raw system calls: its registers, and its structs on their way in and out.

import { PAGE_SIZE } from '../../assembly/shared/constants.js';
import { EFAULT } from '../../assembly/shared/errno.js';
import {
  MSG_QBYTES,
  type ObjectKind,
  Patience,
  REPLY_SIZE,
  STAT_GID,
  STAT_MODE,
  STAT_UID,
} from '../../assembly/shared/protocol.js';
import { highWord, isLong, isWord, lowWord, TWO_32 } from '../common/arguments.js';
import { longAt } from '../common/bytes.js';
import type { Handle } from '../module/handle.js';
import type { Sleep } from '../module/sleepers.js';
import { type Abi, type Convention, CONVENTIONS } from './abis.js';
import { GuestPort } from './guest-memory.js';
import { decodeField, encode, type Layout } from './layouts.js';
import { type Structs, STRUCTS, STRUCTS_OLD } from './structs.js';

/** A register's value, signed or unsigned. */
export type SyscallArgument = number | bigint;

const NANOSECONDS = 1e9;
const EXACT_HIGH_WORDS = 2 ** 21;

/** @internal One struct on its way to or from a guest. */
export const words = new Int32Array(REPLY_SIZE / 4);
const bytesOfLength = Array.from({ length: REPLY_SIZE + 1 }, (_, length) => new Uint8Array(words.buffer, 0, length));

/** @internal A promise only for a call that is asleep, and was made with `Patience.Asynchronous`. */
export type Outcome = number | Promise<number>;

/** @internal */
export class Guest extends GuestPort {
  readonly convention: Convention;
  readonly structs: Structs;
  /** Its CLOCK_MONOTONIC in milliseconds, if that is not `performance.now`. */
  monotonic: (() => number) | undefined = undefined;

  /** Takes over an asynchronous call that has just returned ASLEEP. */
  whenAsleep = (sleep: Sleep): Outcome => this.handle.link.sleepers.promise(sleep);

  constructor(handle: Handle, abi: Abi) {
    super(handle);
    this.convention = CONVENTIONS[abi];
    this.structs = STRUCTS[abi];
  }

  /** The outcome of a call that has just returned ASLEEP, and has nothing to deliver. */
  sleep(patience: Patience, timeout: number): Outcome {
    return patience === Patience.Blocking ? this.handle.link.sleepers.block(timeout) : this.whenAsleep({ timeout });
  }

  /** The upper half of an unsigned register. */
  high(register: SyscallArgument): number {
    return this.convention.bits === 32 ? 0 : highWord(register);
  }

  /** The upper half of a signed register. */
  signedHigh(register: SyscallArgument): number {
    return this.convention.bits === 32 ? lowWord(register) >> 31 : highWord(register);
  }

  /** A register as a `long`, rounded if it needs more than 53 bits. */
  signed(register: SyscallArgument): number {
    return this.signedHigh(register) * TWO_32 + (lowWord(register) >>> 0);
  }

  /** A register as a pointer or a size. */
  unsigned(register: SyscallArgument): number {
    if (typeof register === 'number' && register >>> 0 === register) return register;
    return (this.high(register) >>> 0) * TWO_32 + (lowWord(register) >>> 0);
  }

  /**
   * An address or a length that was given to a method. A number from 0 up stays as it is, and so does what is no integer.
   * Above 2^53, where numbers skip bytes, it keeps its page and whether it is at the start of that.
   */
  size(register: SyscallArgument): number {
    if (typeof register !== 'bigint' && (register >= 0 || !isLong(register))) return register;
    const [high, low] = [this.high(register) >>> 0, lowWord(register) >>> 0];
    const inPage = low % PAGE_SIZE;
    return high * TWO_32 + (high < EXACT_HIGH_WORDS || inPage === 0 ? low : low - inPage + PAGE_SIZE / 2);
  }

  /** Flags that Linux takes as a `long`, and so refuses for any bit in the upper half. */
  longFlags(register: SyscallArgument): number {
    return isWord(register) ? register : this.size(register);
  }

  /** Copies `size` bytes from the guest into `words`. */
  fetch(pointer: number, size: number): boolean {
    return this.copy(pointer, bytesOfLength[size], false);
  }

  /** The milliseconds in the `timespec` that has been fetched; NaN if it is invalid. */
  fetchedTime(fieldSize: number): number {
    const seconds = fieldSize === 4 ? words[0] : longAt(words, 0);
    // For a 32-bit guest, the upper half of 64-bit nanoseconds is padding.
    const nanoseconds = this.convention.bits === 64 ? longAt(words, 8) : words[fieldSize / 4];
    return seconds >= 0 && nanoseconds >= 0 && nanoseconds < NANOSECONDS ? seconds * 1000 + nanoseconds / 1e6 : NaN;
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

  /** IPC_SET for a set or a queue. */
  setObject(kind: ObjectKind, id: number, layout: Layout, pointer: number): number {
    if (!this.fetch(pointer, layout.size)) return -EFAULT;
    const { link, task, serial } = this.handle;
    const field = (offset: number): number => decodeField(layout, words, offset);
    return link.exports.objectSet(
      task,
      serial,
      kind,
      id,
      field(STAT_UID),
      field(STAT_GID),
      field(STAT_MODE),
      field(MSG_QBYTES),
    );
  }

  /** `deliver`, for a struct that starts with an object's permissions. */
  deliverStat(result: number, structs: Structs, layout: Layout, pointer: number): number {
    const overflow = result >= 0 && structs === STRUCTS_OLD ? this.handle.link.exports.narrowStatIds() : 0;
    return this.deliver(overflow || result, layout, pointer);
  }
}
