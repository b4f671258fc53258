// Atomic access to a program's words, and sleeping until one changes. A word lies in a segment, in the program's own
// memory, or among the named semaphores, whose addresses are in the page that no program's memory reaches.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { WASM_PAGE_SIZE } from '../../../assembly/shared/protocol.js';
import { hex } from '../../common/trace.js';
import { failWith } from '../../files/errno.js';
import { MAX_PRIVATE_PAGES } from '../../passes/segments/contract.js';
import { Word } from '../protocol.js';
import { SIGNALS } from '../signals.js';
import type { Handlers } from './handlers.js';
import { Fault, type Self } from './self.js';

const NAMED_PAGE = MAX_PRIVATE_PAGES * WASM_PAGE_SIZE;
/** Well inside that page, so that a handle which is a little off is refused like any other. */
export const NAMED_START = NAMED_PAGE + WASM_PAGE_SIZE / 4;
/** The size of a `sem_t`. */
export const NAMED_STRIDE = 16;
/** A wake-up is lost if it goes to a process that is then killed, or comes just before the sleep. This bounds the harm. */
const LONGEST_NAP = 200;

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
    const { kernel, process, space, job } = this.self;
    if (address & 3) throw new Fault(SIGNALS.SIGBUS, `address ${hex(address)} is not aligned`, address);
    let index = address >>> 2;
    if (address < 0) {
      index = process.translate(address >>> 0, true) / 4;
      if (index >= this.#kernel.length) this.#kernel = new Int32Array(kernel.link.bytes(4 * index + 4).buffer);
      this.#words = this.#kernel;
    } else if (address >= NAMED_PAGE) {
      index = (address - NAMED_START) / NAMED_STRIDE;
      if (!this.self.semaphores.includes(index)) failWith(wasi.ERRNO_INVAL);
      this.#words = job.named;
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

  replace(address: number, expected: number, value: number): boolean {
    const index = this.#locate(address);
    return Atomics.compareExchange(this.#words, index, expected, value) === expected;
  }

  wake(address: number, count: number): void {
    const index = this.#locate(address);
    Atomics.notify(this.#words, index, count);
  }

  /** Sleeps while the word holds `value` and no signal is due. It may return sooner. */
  sleep(address: number, value: number, milliseconds = Infinity): void {
    const { self, handlers } = this;
    const index = this.#locate(address);
    // Only a handler can change a word of the process's own.
    if (this.#words === this.#own) return void self.sleepUntil(() => handlers.interrupts(), milliseconds);
    self.noteSleep();
    Atomics.store(self.mailbox, Word.SleepsAt, address < 0 ? index : ~index);
    if (!handlers.interrupts()) self.waitOn(this.#words, index, value, Math.min(milliseconds, LONGEST_NAP));
    Atomics.store(self.mailbox, Word.SleepsAt, 0);
  }
}
