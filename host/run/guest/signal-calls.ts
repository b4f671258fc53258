// The calls of <signal.h>, and the timer.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { Errno, failWith } from '../../files/errno.js';
import type { Calls, SIGNAL_CALLS } from '../process-calls.js';
import { type Action, Word } from '../protocol.js';
import { LAST_SIGNAL, lowestIn, setOf, UNCATCHABLE } from '../signals.js';
import { type Handlers, SA_RESTART } from './handlers.js';
import type { Self } from './self.js';

const [SIG_BLOCK, SIG_UNBLOCK, SIG_SETMASK] = [0, 1, 2];
const [ITIMER_REAL, ITIMER_PROF] = [0, 2];
const SIG_ERR = -1;

function valid(signal: number): number {
  return signal >= 1 && signal <= LAST_SIGNAL ? signal : failWith(wasi.ERRNO_INVAL);
}

/** glibc's own functions on sets refuse a null pointer. */
const given = (set: number): number => set || failWith(wasi.ERRNO_INVAL);

export function signalCalls(self: Self, handlers: Handlers): Calls<typeof SIGNAL_CALLS> {
  const setAt = (address: number): number => self.intsAt(address, 1)[0];
  let interval = [0, 0, 0, 0];

  function put(address: number, ...values: number[]): number {
    self.putInts(address, ...values);
    return 0;
  }

  function exchangeAction(signal: number, action: Action | undefined): Action {
    const old = handlers.actions[valid(signal)];
    if (action && setOf(signal) & UNCATCHABLE) failWith(wasi.ERRNO_INVAL);
    if (action) handlers.setAction(signal, [action[0], action[1] & ~UNCATCHABLE, action[2]]);
    return old;
  }

  function sigprocmask(how: number, set: number, old: number): number {
    const before = self.word(Word.Blocked);
    if (set) {
      const named = setAt(set);
      const after = { [SIG_BLOCK]: before | named, [SIG_UNBLOCK]: before & ~named, [SIG_SETMASK]: named }[how];
      handlers.block(after ?? failWith(wasi.ERRNO_INVAL));
    }
    return put(old, before);
  }

  function suspend(mask: number): number {
    const blocked = handlers.block(mask);
    for (let handled = 0; !handled; handlers.deliver()) {
      self.sleepUntil(() => self.due);
      handled = self.due & self.word(Word.Handled);
    }
    handlers.block(blocked);
    return failWith(wasi.ERRNO_INTR);
  }

  /** Returns the signal's number. */
  function awaitSignal(set: number, info: number, milliseconds: number): number {
    const wanted = (): number => self.word(Word.Pending) & set;
    const blocked = handlers.block(self.word(Word.Blocked) | set);
    const ended = self.sleepUntil(() => wanted() || handlers.interrupts(), milliseconds);
    const taken = wanted() ? handlers.take(lowestIn(wanted())) : undefined;
    handlers.block(blocked);
    if (!taken) return failWith(ended ? wasi.ERRNO_INTR : wasi.ERRNO_AGAIN);
    self.putInts(info, ...taken);
    return taken[0];
  }

  function requireReal(which: number): void {
    if (which > ITIMER_REAL && which <= ITIMER_PROF) self.ask('hint', 'the only timer is ITIMER_REAL');
    if (which !== ITIMER_REAL) failWith(wasi.ERRNO_INVAL);
  }

  function timeoutAt(address: number): number {
    const milliseconds = address ? self.timeAt(address) : Infinity;
    return milliseconds < 0 ? failWith(wasi.ERRNO_INVAL) : milliseconds;
  }

  /** Of the words of a `struct timeval`. */
  function millisecondsIn([seconds, high, microseconds]: number[]): number {
    if (high < 0 || microseconds < 0 || microseconds >= 1e6) failWith(wasi.ERRNO_INVAL);
    return (high ? 2 ** 31 - 1 : seconds >>> 0) * 1000 + microseconds / 1000;
  }

  return {
    signal: (signal, handler) =>
      handler === SIG_ERR
        ? failWith(wasi.ERRNO_INVAL)
        : exchangeAction(signal, [handler, setOf(signal), SA_RESTART])[0],
    sigaction: (signal, action, old) =>
      put(old, ...exchangeAction(signal, action ? (self.intsAt(action, 3) as Action) : undefined)),
    kill: (pid, signal) => self.ask('kill', pid, signal),
    killpg: (group, signal) => (group < 0 ? failWith(wasi.ERRNO_INVAL) : self.ask('kill', -group, signal)),
    raise: (signal) => self.ask('kill', self.job.pid, signal),
    alarm(seconds) {
      interval = [0, 0, 0, 0];
      const [left, microseconds] = [self.ask('timer', (seconds >>> 0) * 1000, 0), self.word(Word.Detail)];
      return left + Number(microseconds >= 500_000 || (left === 0 && microseconds > 0));
    },
    setitimer(which, value, old) {
      requireReal(which);
      const [words, before] = [value ? self.intsAt(value, 8) : Array<number>(8).fill(0), interval];
      const left = self.ask('timer', millisecondsIn(words.slice(4)), millisecondsIn(words));
      interval = millisecondsIn(words.slice(4)) ? words.slice(0, 4) : [0, 0, 0, 0];
      return put(old, ...before, left, 0, self.word(Word.Detail), 0);
    },
    getitimer(which, value) {
      requireReal(which);
      return put(value || failWith(wasi.ERRNO_FAULT), ...interval, self.ask('timer'), 0, self.word(Word.Detail), 0);
    },
    sigqueue: (pid, signal, value) => (pid > 0 ? self.ask('kill', pid, signal, value) : failWith(wasi.ERRNO_SRCH)),
    pause: () => suspend(self.word(Word.Blocked)),
    sigsuspend: (mask) => suspend(setAt(mask)),
    sigprocmask,
    pthread_sigmask: sigprocmask,
    sigpending: (set) => put(set || failWith(wasi.ERRNO_FAULT), self.word(Word.Pending) & self.word(Word.Blocked)),
    sigwait(set, signal) {
      for (; ; handlers.deliver()) {
        try {
          return put(signal, awaitSignal(setAt(set), 0, Infinity));
        } catch (error) {
          if (!(error instanceof Errno && error.number === wasi.ERRNO_INTR)) throw error;
        }
      }
    },
    sigwaitinfo: (set, info) => awaitSignal(setAt(set), info, Infinity),
    sigtimedwait: (set, info, timeout) => awaitSignal(setAt(set), info, timeoutAt(timeout)),
    sigemptyset: (set) => put(given(set), 0),
    sigfillset: (set) => put(given(set), 2 ** LAST_SIGNAL - 1),
    sigaddset: (set, signal) => put(set, setAt(given(set)) | setOf(valid(signal))),
    sigdelset: (set, signal) => put(set, setAt(given(set)) & ~setOf(valid(signal))),
    sigismember: (set, signal) => Number((setAt(given(set)) & setOf(valid(signal))) !== 0),
  };
}
