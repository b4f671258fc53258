// The imports by which an emulator in C forwards its guests' system calls.

import type { Handle } from '../../module/handle.js';
import { mayBlock } from '../../module/imports.js';
import { followResizes } from '../../module/hooks.js';
import { ASLEEP, type Patience } from '../../../assembly/shared/protocol.js';
import { forward } from '../../kernel/forward.js';
import { EBUSY, EDEADLK, EFAULT, EINTR, EINVAL, ESRCH, ETIMEDOUT } from '../../../assembly/shared/errno.js';
import { errnoFor, isWithin } from './checks.js';
import type { Space } from '../space.js';
import type { Frames } from './frame.js';
import type { Emulated, Guests } from './guests.js';
import { highWord, TWO_32 } from '../../common/arguments.js';
import type { SyscallArgument } from '../../abi/guest.js';

const [YOURS, DONE, STILL_ASLEEP] = [0, 1, 2];
const ARGUMENTS_SIZE = 48;
const RESULT_SIZE = 8;
/** With more in its upper half, a register is no exact number. */
const EXACT_HIGH = 2 ** 21;

function registerOf(low: number, high: number): SyscallArgument {
  return high === 0 && low >= 0 ? low : wideRegister(low, high);
}

function wideRegister(low: number, high: number): SyscallArgument {
  if (high > -EXACT_HIGH && high < EXACT_HIGH) return high * TWO_32 + (low >>> 0);
  return (BigInt(high) << 32n) | BigInt(low >>> 0);
}

const registerAt = (words: Int32Array, at: number): SyscallArgument => registerOf(words[at], words[at + 1]);

const hasExited = ({ link, task, serial }: Handle): boolean => link.raw.hasExited(task, serial) !== 0;

export class SystemCalls {
  /** The guest whose call this thread is making. */
  caller: Emulated | undefined = undefined;
  readonly #frames: Frames;

  constructor(
    private readonly guests: Guests,
    private readonly space: Space,
  ) {
    this.#frames = guests.frames;
  }

  #reaches(address: number, length: number, writes: boolean): boolean {
    return this.#frames.holds(address, length) || isWithin(this.space, address, length, writes);
  }

  #finish(at: number, value: number): number {
    if (this.#frames.holds(at, RESULT_SIZE)) {
      this.#frames.words[at >> 2] = value;
      this.#frames.words[(at >> 2) + 1] = highWord(value);
    } else this.space.write(at >>> 0, new Uint8Array(BigInt64Array.of(BigInt(value)).buffer));
    return DONE;
  }

  #make(guest: Emulated, patience: Patience, number: SyscallArgument, args: number, result: number): number {
    if (guest.started) return -EBUSY;
    const isOwn = this.#frames.holds(args, ARGUMENTS_SIZE);
    const words = isOwn
      ? this.#frames.words
      : new Int32Array(this.space.read(args >>> 0, ARGUMENTS_SIZE).slice().buffer);
    const at = isOwn ? args >> 2 : 0;
    this.caller = guest;
    const outcome = forward(
      guest,
      guest.calls,
      patience,
      number,
      registerAt(words, at),
      registerAt(words, at + 2),
      registerAt(words, at + 4),
      registerAt(words, at + 6),
      registerAt(words, at + 8),
      registerAt(words, at + 10),
    ) as number | undefined;
    if (outcome === undefined) return hasExited(guest.handle) ? -ESRCH : YOURS;
    return outcome === ASLEEP ? STILL_ASLEEP : this.#finish(result, outcome);
  }

  forward(
    patience: Patience,
    pid: number,
    low: number,
    high: number,
    args: number,
    result: number,
    frame: number,
  ): number {
    const frames = this.#frames;
    if (frames.isCopying) return -EBUSY;
    if (
      !frames.isFrame(frame) ||
      !this.#reaches(args, ARGUMENTS_SIZE, false) ||
      !this.#reaches(result, RESULT_SIZE, true)
    )
      return -EFAULT;
    const outer = frames.current;
    frames.current = frame;
    try {
      const known = this.guests.known(pid);
      try {
        const outcome =
          known && !known.started ? this.#make(known, patience, registerOf(low, high), args, result) : -ESRCH;
        if (outcome !== -ESRCH) return outcome;
      } catch (error) {
        if (errnoFor(error) !== -ESRCH) throw error;
      }
      // This thread may not have met the guest yet, or its pid may be another guest's by now.
      const guest = this.guests.find(pid);
      return guest ? this.#make(guest, patience, registerOf(low, high), args, result) : -ESRCH;
    } catch (error) {
      return errnoFor(error);
    } finally {
      frames.current = outer;
    }
  }

  poll(guest: Emulated, result: number, frame: number): number {
    const frames = this.#frames;
    const { started } = guest;
    if (!frames.isFrame(frame) || !this.#reaches(result, RESULT_SIZE, true)) return -EFAULT;
    if (!started) return -EINVAL;
    started.expire();
    guest.handle.link.sleepers.look();
    if (started.result === undefined) return STILL_ASLEEP;
    guest.started = undefined;
    this.guests.asleep.delete(guest);
    followResizes(guest.handle.link);
    const outer = frames.current;
    frames.current = frame;
    try {
      const isWritten = started.writes.every(([address, bytes]) => frames.write(guest.hooks, address, bytes));
      return this.#finish(result, isWritten ? started.result : -EFAULT);
    } finally {
      frames.current = outer;
    }
  }

  /** Returns the pid of a guest whose started call is over. `isInterrupted` is asked before each wait. */
  wait(milliseconds: number, isInterrupted: () => boolean): number {
    const { link } = this.space.handle;
    const deadline = milliseconds < 0 ? Infinity : performance.now() + milliseconds;
    if (this.guests.asleep.size === 0) return -ESRCH;
    for (;;) {
      const rung = Atomics.load(link.bell, 0);
      let left = deadline - performance.now();
      const isLate = left <= 0;
      link.sleepers.look();
      for (const { process, started } of this.guests.asleep) {
        left = Math.min(left, started?.expire() ?? 0);
        if (started?.result !== undefined) return process.pid;
      }
      if (isLate) return -ETIMEDOUT;
      if (!mayBlock(link.memory)) return -EDEADLK;
      if (isInterrupted()) return -EINTR;
      Atomics.wait(link.bell, 0, rung, left);
    }
  }
}
