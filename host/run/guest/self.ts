// The process that this worker is running: its memory, its line to the supervisor, and its ways of sleeping.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { bytesToOverwrite, copyBytes } from '../../common/bytes.js';
import { latin1Of } from '../../common/text.js';
import { failWith } from '../../files/errno.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process.js';
import { Space } from '../../load/space.js';
import { BusyClock, realClock } from '../clocks.js';
import {
  Endless,
  type Job,
  MAILBOX_DATA_AT,
  MAILBOX_DATA_SIZE,
  NOT_YET,
  type Notice,
  type OpenSemaphore,
  type Question,
  Word,
} from '../protocol.js';
import { SIGNALS } from '../signals.js';

/** Thrown through the program's frames to end it, with a status of wait(2). */
export class Exit {
  constructor(readonly status: number) {}
}

/** Thrown where Linux's own code for a call would have got a signal. */
export class Fault {
  /** The name of that call. */
  call: string | undefined;

  constructor(
    readonly signal: number,
    readonly cause: string,
    readonly address?: number,
  ) {}
}

export type Post = (message: Notice | Question) => void;

export class Self {
  readonly mailbox: Int32Array;
  readonly space: Space;
  readonly semaphores: OpenSemaphore[];
  /** Known before any of the program's code runs. */
  exports: WebAssembly.Exports = {};
  readonly busy: BusyClock;
  #hasSlept = false;

  constructor(
    readonly kernel: Kernel,
    readonly process: Process,
    readonly job: Job,
    readonly post: Post,
  ) {
    this.mailbox = job.mailbox;
    this.busy = new BusyClock(job.mailbox);
    this.busy.start();
    realClock.lead = job.lead;
    this.semaphores = job.image?.semaphores ?? [];
    this.space = new Space(process.handle);
  }

  word(index: Word): number {
    return Atomics.load(this.mailbox, index);
  }

  /** The signals that are waiting for their action. */
  get due(): number {
    return this.word(Word.Pending) & ~this.word(Word.Blocked);
  }

  requireAlive(): void {
    if (this.word(Word.Ended)) throw new Exit(SIGNALS.SIGKILL);
  }

  /** Sleeps while it is stopped, and throws if it has been asked to end. */
  heed(): void {
    this.requireAlive();
    if (this.word(Word.Stopped)) this.sleepUntil(() => !this.word(Word.Stopped));
  }

  /** The first sleep lets the next program start. */
  noteSleep(): void {
    if (!this.#hasSlept) this.post(['slept']);
    this.#hasSlept = true;
  }

  waitOn(words: Int32Array, index: number, value: number, milliseconds: number): void {
    this.busy.pause();
    Atomics.wait(words, index, value, milliseconds);
    this.busy.resume();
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
      this.mailbox[Word.Endless] = left === Infinity ? Endless.ForSignalOrChild : Endless.No;
      this.waitOn(bell, 0, rung, left);
      this.mailbox[Word.Endless] = Endless.No;
    }
  }

  /** Returns the supervisor's answer, or throws its errno. */
  ask(...question: Question): number {
    this.pose(question);
    return this.awaitAnswer();
  }

  pose(question: Question): void {
    Atomics.store(this.mailbox, Word.Answered, 0);
    this.requireAlive();
    this.post(question);
  }

  awaitAnswer(): number {
    while (!this.word(Word.Answered)) this.waitOn(this.mailbox, Word.Answered, 0, Infinity);
    this.requireAlive();
    const result = this.word(Word.Result);
    return result < 0 && result !== NOT_YET ? failWith(-result) : result;
  }

  /** For a question whose answer is bytes. They are good until the next one. */
  askForBytes(...question: Question): Uint8Array {
    const length = this.ask(...question);
    const part = (size: number): Uint8Array =>
      new Uint8Array(this.mailbox.buffer, MAILBOX_DATA_AT, Math.min(size, MAILBOX_DATA_SIZE));
    if (length <= MAILBOX_DATA_SIZE) return part(length);
    const bytes = bytesToOverwrite(length);
    for (let done = 0; done < length; done += MAILBOX_DATA_SIZE)
      copyBytes(part(done ? this.ask('rest') : length), bytes, done);
    return bytes;
  }

  /** Fails unless the whole range can be accessed. */
  require(address: number, length: number, write: boolean): void {
    if (this.space.reach(address >>> 0, length, write) < length) failWith(wasi.ERRNO_FAULT);
  }

  put(address: number, bytes: Uint8Array): void {
    this.require(address, bytes.length, true);
    this.space.write(address >>> 0, bytes);
  }

  get(address: number, length: number): Uint8Array {
    this.require(address, length, false);
    return this.space.read(address >>> 0, length);
  }

  /** `get`, for the C calls, to which a null pointer is no address. */
  bytesAt(address: number, length: number): Uint8Array {
    return address === 0 ? failWith(wasi.ERRNO_FAULT) : this.get(address, length);
  }

  /** One character for each byte. */
  stringAt(address: number, longest: number): string {
    const bytes = this.bytesAt(address, Math.max(this.space.reach(address >>> 0, longest + 1, false), 1));
    const end = bytes.indexOf(0);
    if (end < 0) failWith(bytes.length > longest ? wasi.ERRNO_NAMETOOLONG : wasi.ERRNO_FAULT);
    return latin1Of(bytes.subarray(0, end));
  }

  intsAt(address: number, count: number): number[] {
    return [...new Int32Array(this.bytesAt(address, 4 * count).buffer, 0, count)];
  }

  /** Does nothing for a null pointer. */
  putInts(address: number, ...values: number[]): void {
    if (address !== 0) this.put(address, new Uint8Array(Int32Array.from(values).buffer));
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
