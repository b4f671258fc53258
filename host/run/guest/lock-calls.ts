// The locks of <pthread.h>, between processes. Each takes its attributes as the one word that the header makes of them.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from '../../files/errno.js';
import type { Calls, LOCK_CALLS } from '../process-calls.js';
import { monotonicTime, realTime } from '../clocks.js';
import type { Futexes } from './futexes.js';
import type { Handlers } from './handlers.js';
import type { Self } from './self.js';

// The words of a mutex. The first is its owner's pid.
const [ATTRIBUTES, DEPTH, HEALTH] = [4, 8, 12];
const [RECURSIVE, ERRORCHECK, ROBUST, MONOTONIC] = [1, 2, 4, 8];
const [CONSISTENT, INCONSISTENT, UNRECOVERABLE] = [0, 1, 2];
// A condition's first word counts its signals. A barrier's counts its rounds.
const [PARTIES, ARRIVED] = [4, 8];
const PTHREAD_BARRIER_SERIAL_THREAD = -1;

/** It is read only if the call has to wait, so a bad one matters only then. A call that has none only tries. */
type Deadline = () => number;
/** Milliseconds between looks at the owner of a robust mutex, of whose end only its own supervisor hears. */
const OWNER_LOOK = 200;
const NEVER: Deadline = () => Infinity;

export function lockCalls(self: Self, handlers: Handlers, futexes: Futexes): Calls<typeof LOCK_CALLS> {
  const { pid } = self.job;

  function init(address: number, attributes: number): number {
    const words = [0, attributes ? futexes.load(attributes) : 0, 0, 0];
    words.forEach((value, i) => futexes.store(address + 4 * i, value));
    return 0;
  }

  /** Handlers run meanwhile, but these calls never end with EINTR. */
  function nap(address: number, value: number, left = Infinity, isOver?: () => boolean): void {
    if (left <= 0) failWith(wasi.ERRNO_TIMEDOUT);
    futexes.sleep(address, value, Math.min(left, isOver ? OWNER_LOOK : left), isOver);
    handlers.deliver();
  }

  function release(mutex: number): void {
    futexes.store(mutex, 0);
    futexes.wake(mutex, 1);
  }

  function lock(mutex: number, deadline?: Deadline): number {
    const attributes = futexes.load(mutex + ATTRIBUTES);
    let inherited = false;
    while (!inherited && !futexes.replace(mutex, 0, pid)) {
      const owner = futexes.load(mutex);
      if (owner === pid && attributes & RECURSIVE) return futexes.add(mutex + DEPTH, 1) && 0;
      if (owner === pid && attributes & ERRORCHECK && deadline !== undefined) return wasi.ERRNO_DEADLK;
      if (owner === 0) continue;
      const isOrphaned = attributes & ROBUST ? (): boolean => !self.kernel.process(owner) : undefined;
      if (isOrphaned?.()) inherited = futexes.replace(mutex, owner, pid);
      else if (deadline === undefined) return wasi.ERRNO_BUSY;
      else nap(mutex, owner, deadline() - realTime(), isOrphaned);
    }
    if (futexes.load(mutex + HEALTH) === UNRECOVERABLE) {
      release(mutex);
      return wasi.ERRNO_NOTRECOVERABLE;
    }
    if (!inherited) return 0;
    futexes.store(mutex + DEPTH, 0);
    futexes.store(mutex + HEALTH, INCONSISTENT);
    return wasi.ERRNO_OWNERDEAD;
  }

  function unlock(mutex: number): number {
    if (futexes.load(mutex + ATTRIBUTES) & (RECURSIVE | ERRORCHECK | ROBUST) && futexes.load(mutex) !== pid)
      failWith(wasi.ERRNO_PERM);
    if (futexes.load(mutex + DEPTH) > 0) return futexes.add(mutex + DEPTH, -1) && 0;
    futexes.replace(mutex + HEALTH, INCONSISTENT, UNRECOVERABLE);
    release(mutex);
    return 0;
  }

  function awaitCondition(condition: number, mutex: number, deadline: number): number {
    const now = futexes.load(condition + ATTRIBUTES) & MONOTONIC ? monotonicTime : realTime;
    const signals = futexes.load(condition);
    unlock(mutex);
    while (futexes.load(condition) === signals && now() < deadline)
      nap(condition, signals, Math.max(deadline - now(), 0.01));
    const errno = futexes.load(condition) === signals ? wasi.ERRNO_TIMEDOUT : 0;
    return lock(mutex, NEVER) || errno;
  }

  function advance(address: number, sleepers?: number): number {
    futexes.add(address, 1);
    futexes.wake(address, sleepers);
    return 0;
  }

  /** A read-write lock is the number of its readers, or the negated pid of its writer. */
  function share(rwlock: number, writes: boolean, deadline?: Deadline): number {
    for (;;) {
      const holders = futexes.load(rwlock);
      if (writes ? holders !== 0 : holders < 0) {
        if (!deadline || holders === -pid) return deadline ? wasi.ERRNO_DEADLK : wasi.ERRNO_BUSY;
        nap(rwlock, holders, deadline() - realTime());
      } else if (futexes.replace(rwlock, holders, writes ? -pid : holders + 1)) return 0;
    }
  }

  return {
    pthread_mutex_init: init,
    pthread_mutex_destroy: (mutex) =>
      futexes.load(mutex) && !(futexes.load(mutex + ATTRIBUTES) & ROBUST) ? wasi.ERRNO_BUSY : 0,
    pthread_mutex_lock: (mutex) => lock(mutex, NEVER),
    pthread_mutex_trylock: (mutex) => lock(mutex),
    pthread_mutex_timedlock: (mutex, time) => lock(mutex, () => self.timeAt(time)),
    pthread_mutex_unlock: unlock,
    pthread_mutex_consistent: (mutex) =>
      futexes.replace(mutex + HEALTH, INCONSISTENT, CONSISTENT) ? 0 : wasi.ERRNO_INVAL,
    pthread_cond_init: init,
    pthread_cond_destroy: () => 0,
    pthread_cond_wait: (condition, mutex) => awaitCondition(condition, mutex, Infinity),
    pthread_cond_timedwait: (condition, mutex, time) => awaitCondition(condition, mutex, self.timeAt(time)),
    pthread_cond_signal: (condition) => advance(condition, 1),
    pthread_cond_broadcast: (condition) => advance(condition),
    pthread_rwlock_init: init,
    pthread_rwlock_destroy: () => 0,
    pthread_rwlock_rdlock: (rwlock) => share(rwlock, false, NEVER),
    pthread_rwlock_tryrdlock: (rwlock) => share(rwlock, false),
    pthread_rwlock_wrlock: (rwlock) => share(rwlock, true, NEVER),
    pthread_rwlock_trywrlock: (rwlock) => share(rwlock, true),
    pthread_rwlock_unlock(rwlock) {
      const holders = futexes.load(rwlock);
      if (holders !== 0 && futexes.add(rwlock, holders < 0 ? -holders : -1) === 0) futexes.wake(rwlock);
      return 0;
    },
    pthread_rwlock_timedrdlock: (rwlock, time) => share(rwlock, false, () => self.timeAt(time)),
    pthread_rwlock_timedwrlock: (rwlock, time) => share(rwlock, true, () => self.timeAt(time)),
    pthread_spin_lock(spinlock) {
      while (!futexes.replace(spinlock, 0, 1)) nap(spinlock, 1);
      return 0;
    },
    pthread_spin_trylock: (spinlock) => (futexes.replace(spinlock, 0, 1) ? 0 : wasi.ERRNO_BUSY),
    pthread_spin_unlock: (spinlock) => (release(spinlock), 0),
    pthread_barrier_init(barrier, _, parties) {
      if (parties <= 0) return wasi.ERRNO_INVAL;
      init(barrier, 0);
      futexes.store(barrier + PARTIES, parties);
      return 0;
    },
    pthread_barrier_destroy: () => 0,
    pthread_barrier_wait(barrier) {
      const round = futexes.load(barrier);
      if (futexes.add(barrier + ARRIVED, 1) === futexes.load(barrier + PARTIES)) {
        futexes.store(barrier + ARRIVED, 0);
        advance(barrier);
        return PTHREAD_BARRIER_SERIAL_THREAD;
      }
      while (futexes.load(barrier) === round) nap(barrier, round);
      return 0;
    },
  };
}
