// Atomic access to a program's words, and sleeping until one changes. A word lies in an attachment, where the
// kernel's futexes serve it, or in the program's own memory.

import { FUTEX_WAIT, FUTEX_WAKE } from '../../../assembly/shared/constants.js';
import { hex } from '../../common/trace.js';
import { blockOnFutex } from '../../module/futex.js';
import { LockSleep, Word } from '../protocol.js';
import { SIGNALS } from '../signals.js';
import type { Handlers } from './handlers.js';
import { Fault, type Self } from './self.js';

const EVERYBODY = 2 ** 31 - 1;

export class Futexes {
  /** What the latest `#locate` gave an index into. */
  #words: Int32Array = new Int32Array(0);
  #own: Int32Array = this.#words;
  #kernel: Int32Array = this.#words;

  constructor(
    private readonly self: Self,
    private readonly handlers: Handlers,
  ) {}

  #locate(address: number): number {
    const { kernel, process, space } = this.self;
    if (address & 3) throw new Fault(SIGNALS.SIGBUS, `address ${hex(address)} is not aligned`, address);
    let index = address >>> 2;
    if (address < 0) {
      index = process.translate(address >>> 0, true) / 4;
      if (index >= this.#kernel.length) this.#kernel = new Int32Array(kernel.link.bytes(4 * index + 4).buffer);
      this.#words = this.#kernel;
    } else {
      if (index >= this.#own.length) this.#own = new Int32Array(space.own(address + 4).buffer);
      this.#words = this.#own;
    }
    if (address === 0 || index < 0 || index >= this.#words.length)
      throw new Fault(SIGNALS.SIGSEGV, `cannot write address ${hex(address)}`, address);
    return index;
  }

  load(address: number): number {
    const index = this.#locate(address);
    return Atomics.load(this.#words, index);
  }

  store(address: number, value: number): void {
    const index = this.#locate(address);
    Atomics.store(this.#words, index, value);
  }

  /** Returns the new value. */
  add(address: number, amount: number): number {
    const index = this.#locate(address);
    return (Atomics.add(this.#words, index, amount) + amount) | 0;
  }

  /** Adds only if the sum is from 0 to 2^31 - 1, and returns whether it did. */
  addInRange(address: number, amount: number): boolean {
    const index = this.#locate(address);
    for (let value; ((value = Atomics.load(this.#words, index)) + amount) >>> 31 === 0;)
      if (Atomics.compareExchange(this.#words, index, value, value + amount) === value) return true;
    return false;
  }

  replace(address: number, expected: number, value: number): boolean {
    const index = this.#locate(address);
    return Atomics.compareExchange(this.#words, index, expected, value) === expected;
  }

  wake(address: number, count = EVERYBODY): void {
    if (address < 0) blockOnFutex(this.self.process.handle, address >>> 0, FUTEX_WAKE, count, 0);
  }

  readonly #beforeWaiting = (): void => {
    this.handlers.beforeWaiting(this.self.word(Word.LockSleep) === LockSleep.Doubtful);
  };

  /** Sleeps while the word holds `value`, no signal is due, and `isOver` says no. It may return sooner. */
  sleep(address: number, value: number, milliseconds = Infinity, isOver?: () => boolean): void {
    const { self, handlers } = this;
    const { handle } = self.process;
    // Only a handler can change a word of the process's own.
    if (address >= 0) return void self.sleepUntil(() => handlers.interrupts(), milliseconds);
    Atomics.store(self.mailbox, Word.LockSleep, LockSleep.Asleep);
    handle.link.sleepers.beforeWaiting = this.#beforeWaiting;
    try {
      const isWoken = !isOver?.() && blockOnFutex(handle, address >>> 0, FUTEX_WAIT, value, milliseconds) === 0;
      // It will not get to use this wake-up.
      if (isWoken && (self.word(Word.Ended) || self.word(Word.Stopped))) this.wake(address, 1);
    } finally {
      handle.link.sleepers.beforeWaiting = undefined;
      Atomics.store(self.mailbox, Word.LockSleep, LockSleep.None);
    }
    self.busy.resume();
    self.heed();
  }
}
