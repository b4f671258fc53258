// The process that this worker is running: its memory, its line to the supervisor, and its ways of sleeping.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type { Kernel } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process.js';
import { Space } from '../../link/space.js';
import { type Job, NOT_YET, type Notice, type Question, Word } from '../protocol.js';
import { SIGNALS } from '../signals.js';

/** Thrown to fail a call. */
export class Errno {
  constructor(readonly number: number) {}
}

/** Thrown through the program's frames to end it, with a status of wait(2). */
export class Exit {
  constructor(readonly status: number) {}
}

export type Post = (message: Notice | Question, transfer?: ArrayBuffer[]) => void;

export function failWith(errno: number): never {
  throw new Errno(errno);
}

export class Self {
  readonly mailbox: Int32Array;
  readonly space: Space;
  /** Known before any of the program's code runs. */
  exports: WebAssembly.Exports = {};
  readonly #born = performance.now();
  #asleepFor = 0;
  #hasSlept = false;

  constructor(
    readonly kernel: Kernel,
    readonly process: Process,
    readonly job: Job,
    readonly post: Post,
  ) {
    this.mailbox = job.mailbox;
    this.space = new Space(process.handle);
  }

  word(index: Word): number {
    return Atomics.load(this.mailbox, index);
  }

  /** Milliseconds since it started, less those that it has slept. */
  get busyTime(): number {
    return performance.now() - this.#born - this.#asleepFor;
  }

  /** The signals that are waiting for their action. */
  get due(): number {
    return this.word(Word.Pending) & ~this.word(Word.Blocked);
  }

  requireAlive(): void {
    if (this.word(Word.Ended)) throw new Exit(SIGNALS.SIGKILL);
  }

  /** The first sleep lets the next program start. */
  noteSleep(): void {
    if (!this.#hasSlept) this.post(['slept']);
    this.#hasSlept = true;
  }

  waitOn(words: Int32Array, index: number, value: number, milliseconds: number): void {
    const start = performance.now();
    Atomics.wait(words, index, value, milliseconds);
    this.#asleepFor += performance.now() - start;
    this.requireAlive();
    this.kernel.link.exports.distrustLease();
  }

  /** Returns false if the time ran out first. */
  sleepUntil(isOver: () => unknown, milliseconds = Infinity): boolean {
    const { bell } = this.kernel.link;
    for (const deadline = performance.now() + milliseconds; ;) {
      const rung = Atomics.load(bell, 0);
      this.requireAlive();
      if (isOver()) return true;
      const left = deadline - performance.now();
      if (left <= 0) return false;
      this.noteSleep();
      this.waitOn(bell, 0, rung, left);
    }
  }

  /** Returns the supervisor's answer, or throws its errno. */
  ask(...question: Question): number {
    const { mailbox } = this;
    Atomics.store(mailbox, Word.Answered, 0);
    this.requireAlive();
    this.post(question, question[0] === 'fork' ? [question[1].bytes.buffer as ArrayBuffer] : []);
    while (!this.word(Word.Answered)) this.waitOn(mailbox, Word.Answered, 0, Infinity);
    this.requireAlive();
    const result = this.word(Word.Result);
    return result < 0 && result !== NOT_YET ? failWith(-result) : result;
  }

  bytesAt(address: number, length: number): Uint8Array {
    if (address === 0 || this.space.reach(address >>> 0, length, false) < length) failWith(wasi.ERRNO_FAULT);
    return this.space.read(address >>> 0, length);
  }

  intsAt(address: number, count: number): number[] {
    return [...new Int32Array(this.bytesAt(address, 4 * count).buffer, 0, count)];
  }

  /** Does nothing for a null pointer. */
  putInts(address: number, ...values: number[]): void {
    const bytes = new Uint8Array(Int32Array.from(values).buffer);
    if (address === 0) return;
    if (this.space.reach(address >>> 0, bytes.length, true) < bytes.length) failWith(wasi.ERRNO_FAULT);
    this.space.write(address >>> 0, bytes);
  }

  /** A `struct timespec` in milliseconds. */
  timeAt(address: number): number {
    const [low, high, nanoseconds] = this.intsAt(address, 3);
    if (nanoseconds < 0 || nanoseconds >= 1e9) failWith(wasi.ERRNO_INVAL);
    return (high * 2 ** 32 + (low >>> 0)) * 1000 + nanoseconds / 1e6;
  }

  global(name: string): WebAssembly.Global | undefined {
    return this.exports[name] as WebAssembly.Global | undefined;
  }
}
