// Running a process's signal handlers, at the start and the end of its calls, and at the points that
// passes/signal-points.ts has put into its loops.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from '../../files/errno.js';
import { TABLE_EXPORT } from '../../passes/processes.js';
import { ALL_SPARES_SIZE, SPARE_SIZE, SPARES_EXPORT, STACK_POINTER_EXPORT } from '../../passes/stacks.js';
import { type Action, Endless, infoIndex, NOT_YET, type Question, Word } from '../protocol.js';
import { HARMLESS, LAST_SIGNAL, lowestIn, setOf, SIGNALS, UNCATCHABLE } from '../signals.js';
import { Fault, type Self } from './self.js';

export const SIG_DFL = 0;
/** Linux's 1 is a function's index here. */
export const SIG_IGN = -2;
export const SA_RESTART = 0x10000000;
const SA_NODEFER = 0x40000000;
const SA_RESETHAND = 1 << 31;
/** Room on the stack for a `siginfo_t`. */
const INFO_SIZE = 128;

export class Handlers {
  /** By signal. */
  readonly actions: Action[];
  /** How many are on the stack. */
  running = 0;
  /** How many have run so far. */
  runs = 0;
  /** The spare stacks of passes/stacks.ts that are in use, and whether any ever was. */
  #spares = 0;
  hasUsedSpares = false;

  constructor(private readonly self: Self) {
    this.actions = self.job.image?.actions ?? Array.from({ length: LAST_SIGNAL + 1 }, () => [SIG_DFL, 0, 0]);
  }

  setAction(signal: number, action: Action): void {
    const { mailbox } = this.self;
    const [bit, [handler, , flags]] = [setOf(signal), action];
    this.actions[signal] = action;
    // One bit is set before the other is cleared, so that the supervisor never sees the default in between.
    const mine = handler === SIG_IGN ? Word.Ignored : handler === SIG_DFL ? undefined : Word.Handled;
    if (mine) Atomics.or(mailbox, mine, bit);
    for (const word of [Word.Ignored, Word.Handled]) if (word !== mine) Atomics.and(mailbox, word, ~bit);
    if (handler === SIG_IGN || (handler === SIG_DFL && bit & HARMLESS)) Atomics.and(mailbox, Word.Pending, ~bit);
    if (signal === SIGNALS.SIGCHLD) Atomics.store(mailbox, Word.ChildFlags, flags);
  }

  /** Returns the set that was blocked before. */
  block(set: number): number {
    return Atomics.exchange(this.self.mailbox, Word.Blocked, set & ~UNCATCHABLE);
  }

  /** Takes a pending signal, and returns the words of its `siginfo_t`. */
  take(signal: number): number[] {
    const info = [signal, 0, ...this.self.mailbox.subarray(infoIndex(signal), infoIndex(signal + 1))];
    Atomics.and(this.self.mailbox, Word.Pending, ~setOf(signal));
    return info;
  }

  /** Whether a sleeping call should end. */
  interrupts(): boolean {
    return (this.self.due & (this.self.word(Word.Handled) | ~HARMLESS)) !== 0;
  }

  /** For a call that is about to sleep in the kernel. Whether it is made again depends on whether a handler runs. */
  beforeWaiting(mustEnd = false): boolean {
    const { self } = this;
    self.noteSleep();
    self.mailbox[Word.Endless] = self.kernel.link.sleepers.timeout === Infinity ? Endless.InKernel : Endless.No;
    self.busy.pause();
    const ends = mustEnd || (self.word(Word.Stopped) | self.word(Word.Ended)) !== 0 || this.interrupts();
    if (ends) self.process.interrupt({ stop: true });
    return ends;
  }

  /** The top of the next spare stack. A handler that has outgrown its own has taken the one below it too. */
  #nextSpare(): number | undefined {
    const guard: number = this.self.global(SPARES_EXPORT)?.value;
    const depth = this.self.global(STACK_POINTER_EXPORT)?.value - guard;
    const isOnSpare = depth >= 0 && depth < ALL_SPARES_SIZE;
    if (isOnSpare && depth < SPARE_SIZE) throw new Fault(SIGNALS.SIGSEGV, 'a signal handler has overflowed its stack');
    const room = Math.min(
      ALL_SPARES_SIZE - this.#spares * SPARE_SIZE,
      isOnSpare ? depth - (depth % SPARE_SIZE) : Infinity,
    );
    return room > SPARE_SIZE ? guard + room : undefined;
  }

  /** Runs `handle` where the program has made no call, so that nobody knows how much of its stack it is using. */
  aside(handle: () => unknown): void {
    const [top, stack] = [this.#nextSpare(), this.self.global(STACK_POINTER_EXPORT)];
    if (top === undefined) return this.self.heed();
    if (!stack) return void handle();
    const interrupted: number = stack.value;
    [stack.value, this.hasUsedSpares] = [top, true];
    this.#spares++;
    handle();
    this.#spares--;
    stack.value = interrupted;
  }

  /** Precondition: the program has made a call, or this runs `aside`. So nothing below the stack pointer is in use. */
  runHandler(info: number[]): void {
    const { self } = this;
    const [signal] = info;
    const [index, mask, flags] = this.actions[signal];
    const table = self.exports[TABLE_EXPORT] as WebAssembly.Table | undefined;
    const handler: unknown = table && index >>> 0 < table.length ? table.get(index) : undefined;
    const stack = self.global(STACK_POINTER_EXPORT) ?? {
      value: self.global(SPARES_EXPORT)?.value + ALL_SPARES_SIZE - this.running * INFO_SIZE,
    };
    if (typeof handler !== 'function')
      throw new Fault(SIGNALS.SIGSEGV, `the handler of signal ${signal} is no function`);
    if (flags & SA_RESETHAND) this.setAction(signal, [SIG_DFL, mask, flags]);
    const blocked = this.block(self.word(Word.Blocked) | mask | (flags & SA_NODEFER ? 0 : setOf(signal)));
    const interrupted: number = stack.value;
    self.putInts((stack.value = (interrupted & -16) - INFO_SIZE), ...info, 0, 0);
    this.running++;
    this.runs++;
    handler(signal, stack.value, 0);
    this.running--;
    stack.value = interrupted;
    this.block(blocked);
  }

  /** Acts on the signals that are due. Returns whether a handler ran that does not let a call start again. */
  deliver(): boolean {
    const { self } = this;
    let breaksCalls = false;
    for (;;) {
      self.heed();
      if (!self.due) return breaksCalls;
      const signal = lowestIn(self.due);
      const [handler, , flags] = this.actions[signal];
      const info = this.take(signal);
      if (handler === SIG_IGN) continue;
      // Now that it is not blocked, the supervisor carries out the default.
      if (handler === SIG_DFL) self.ask('kill', self.job.pid, signal);
      else this.runHandler(info);
      breaksCalls ||= handler !== SIG_DFL && !(flags & SA_RESTART);
    }
  }

  /** For a call that SA_RESTART starts again. */
  deliverOrInterrupt(): void {
    if (this.deliver()) failWith(wasi.ERRNO_INTR);
  }

  /** Asks until there is an answer. */
  askPatiently(...question: Question): number {
    const { self } = this;
    for (;;) {
      const news = self.word(Word.News);
      const answer = self.ask(...question);
      if (answer !== NOT_YET) return answer;
      self.sleepUntil(() => this.interrupts() || self.word(Word.News) !== news);
      // A child's end is news before it is a signal, and wait(2) prefers the child.
      if (self.word(Word.News) === news) this.deliverOrInterrupt();
    }
  }
}
