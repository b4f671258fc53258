// Waiting for this thread's sleeping calls: by blocking, or with promises. The kernel decides every outcome, a timeout
// included; this only asks at the right moments.

/// <reference lib="es2024.sharedmemory" />

import { EAGAIN, EINTR } from '../../assembly/shared/errno.js';
import { ASLEEP, BUSY } from '../../assembly/shared/protocol.js';
import type { KernelExports } from './exports.js';
import type { Channels } from './imports.js';
import { type Parcel, staging } from './parcel.js';

/** What this needs of a `Link`. */
interface Connection {
  readonly exports: KernelExports;
  readonly channels: Channels;
  readonly reply: Int32Array;
  readonly bell: Int32Array;
}

export interface Sleep {
  /** In milliseconds. */
  timeout?: number;
  signal?: AbortSignal;
  /** Where a message goes. */
  target?: Parcel;
  /** Runs as soon as the result is known, while the reply area and `staging` still hold the rest of it. */
  finish?: (result: number) => number;
}

interface Pending extends Sleep {
  /** The errno with which it should end, once its time is up or its signal aborted. */
  ending: number;
  resolve(result: number): void;
  reject(error: unknown): void;
  cleanUp(): void;
}

/** Milliseconds for which a promise's thread waits for a stuck lock, and then before it tries again. */
const LOCK_PATIENCE = 1;
const RETRY_DELAY = 10;
/** How often an engine without `waitAsync` looks for the work of other threads. */
const POLL_INTERVAL = 4;
const LONGEST_TIMER = 2 ** 31 - 1;

export class Sleepers {
  /** Called whenever a blocked call is about to wait. It may interrupt the process. */
  beforeWaiting: (() => void) | undefined = undefined;
  /** In milliseconds, of the latest blocked call. */
  timeout = 0;
  readonly #link: Connection;
  readonly #pending = new Map<number, Pending>();
  /** Those that should end, in order. */
  readonly #ending = new Set<number>();
  /** Blocked calls that are still in the kernel, although an exception has ended their wait. */
  readonly #stranded: number[] = [];
  /** A pending `waitAsync` does not keep Node alive, so a timer does. */
  #ticker: ReturnType<typeof setInterval> | undefined;
  #listening = false;
  #scheduled = false;

  constructor(link: Connection) {
    this.#link = link;
    link.channels.onOwnWake = () => this.#lookSoon();
  }

  #collect(sleeper: number, errno: number, patience: number, target = staging): number {
    this.#link.channels.target = target;
    return this.#link.exports.collect(sleeper, errno, patience);
  }

  /** Blocks until the call that has just returned ASLEEP is over, and returns its result. */
  block(timeout: number, target?: Parcel): number {
    const sleeper = this.#link.reply[0];
    this.timeout = timeout;
    try {
      if (this.#stranded.length > 0) this.#withdrawStranded();
      return this.#wait(sleeper, timeout, target);
    } catch (error) {
      // The stack may have run out, so this must be able to wait for the next look.
      this.#stranded[this.#stranded.length] = sleeper;
      void Promise.resolve().then(() => this.look());
      this.#withdrawStranded();
      throw error;
    }
  }

  #withdrawStranded(): void {
    for (const stranded = this.#stranded; stranded.length > 0; stranded.length--)
      this.#link.exports.withdraw(stranded[stranded.length - 1]);
  }

  #wait(sleeper: number, timeout: number, target?: Parcel): number {
    const { bell } = this.#link;
    const deadline = timeout === Infinity ? timeout : performance.now() + timeout;
    for (;;) {
      const rung = Atomics.load(bell, 0);
      this.beforeWaiting?.();
      const left = deadline === Infinity ? deadline : deadline - performance.now();
      const errno = left <= 0 ? EAGAIN : 0;
      const result = errno || this.#link.exports.nextWoken() ? this.#collect(sleeper, errno, Infinity, target) : ASLEEP;
      if (result !== ASLEEP) return result;
      Atomics.wait(bell, 0, rung, left);
    }
  }

  /** The result of the call that has just returned ASLEEP. */
  promise(sleep: Sleep): Promise<number> {
    return new Promise((resolve, reject) => this.follow(sleep, resolve, reject));
  }

  /**
   * The same with callbacks, which `look` calls too. For a thread that may not get back to its event loop, it returns a
   * function that ends the call if its time is up, and gives the milliseconds that are left.
   */
  follow(sleep: Sleep, resolve: Pending['resolve'], reject: Pending['reject']): () => number {
    const sleeper = this.#link.reply[0];
    const { timeout = Infinity, signal } = sleep;
    const deadline = performance.now() + timeout;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const abort = (): void => this.#end(sleeper, EINTR);
    const expire = (): number => {
      const left = deadline - performance.now();
      if (left <= 0) this.#end(sleeper, EAGAIN);
      return left;
    };
    const setTimer = (): void => {
      const left = expire();
      if (left > 0) timer = setTimeout(setTimer, Math.min(left, LONGEST_TIMER));
    };
    const cleanUp = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    };
    this.#pending.set(sleeper, { ...sleep, ending: 0, resolve, reject, cleanUp });
    this.#ticker ??= setInterval(() => this.look(), 'waitAsync' in Atomics ? LONGEST_TIMER : POLL_INTERVAL);
    signal?.addEventListener('abort', abort);
    if (timeout !== Infinity) setTimer();
    this.#lookSoon();
    return expire;
  }

  /** Ends every promised call that still sleeps. */
  interruptAll(): void {
    for (const sleeper of this.#pending.keys()) this.#end(sleeper, EINTR);
  }

  #end(sleeper: number, errno: number): void {
    const pending = this.#pending.get(sleeper);
    if (!pending) return;
    pending.ending ||= errno;
    this.#ending.add(sleeper);
    this.look();
  }

  #lookSoon(): void {
    if (this.#scheduled || this.#pending.size === 0) return;
    this.#scheduled = true;
    void Promise.resolve().then(() => {
      this.#scheduled = false;
      this.look();
    });
  }

  #forget(sleeper: number, { cleanUp }: Pending): void {
    cleanUp();
    this.#pending.delete(sleeper);
    this.#ending.delete(sleeper);
    if (this.#pending.size > 0) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }

  /** Returns false if the lock is stuck. */
  #settle(sleeper: number, pending: Pending): boolean {
    const result = this.#collect(sleeper, pending.ending, LOCK_PATIENCE, pending.target);
    if (result === BUSY || result === ASLEEP) return result === ASLEEP;
    this.#forget(sleeper, pending);
    try {
      pending.resolve(pending.finish?.(result) ?? result);
    } catch (error) {
      pending.reject(error);
    }
    return true;
  }

  #settleAll(): boolean {
    while (this.#pending.size > 0) {
      const [sleeper = this.#link.exports.nextWoken()] = this.#ending;
      const pending = this.#pending.get(sleeper);
      if (!pending) break;
      if (!this.#settle(sleeper, pending)) return false;
    }
    return true;
  }

  /** Settles the promises whose calls are over, and listens for the rest. */
  look(): void {
    const { bell } = this.#link;
    const rung = Atomics.load(bell, 0);
    try {
      this.#withdrawStranded();
      if (!this.#settleAll()) return void setTimeout(() => this.look(), RETRY_DELAY);
    } catch (error) {
      // This thread has been reaped, and its calls with it.
      for (const [sleeper, pending] of this.#pending) {
        this.#forget(sleeper, pending);
        pending.reject(error);
      }
    }
    if (this.#pending.size === 0 || this.#listening || !('waitAsync' in Atomics)) return;
    this.#listening = true;
    void Promise.resolve(Atomics.waitAsync(bell as Int32Array<SharedArrayBuffer>, 0, rung).value).then(() => {
      this.#listening = false;
      this.look();
    });
  }
}
