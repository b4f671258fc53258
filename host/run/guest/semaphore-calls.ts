// POSIX semaphores. The first word of a `sem_t` is its value.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from '../../files/errno.js';
import type { Calls, SEMAPHORE_CALLS } from '../process-calls.js';
import { realTime } from '../clocks.js';
import { type Futexes, NAMED_START, NAMED_STRIDE } from './futexes.js';
import type { Handlers } from './handlers.js';
import type { Self } from './self.js';

const SEM_VALUE_MAX = 2 ** 31 - 1;
const LONGEST_NAME = 251;
// wasi-libc's values.
const O_CREAT = wasi.OFLAGS_CREAT << 12;
const O_EXCL = wasi.OFLAGS_EXCL << 12;

export function semaphoreCalls(self: Self, handlers: Handlers, futexes: Futexes): Calls<typeof SEMAPHORE_CALLS> {
  function nameAt(address: number, ifInvalid: number): string {
    let name = '';
    for (let at = address, byte; (byte = self.bytesAt(at, 1)[0]) !== 0; at++) {
      if (name || byte !== '/'.charCodeAt(0)) name += String.fromCharCode(byte);
      if (name.length > LONGEST_NAME) failWith(wasi.ERRNO_NAMETOOLONG);
    }
    return name && !name.includes('/') ? name : failWith(ifInvalid);
  }

  function tryDown(semaphore: number): boolean {
    for (let value; (value = futexes.load(semaphore)) > 0;)
      if (futexes.replace(semaphore, value, value - 1)) return true;
    return false;
  }

  return {
    sem_init(semaphore, _, value) {
      futexes.store(semaphore, value < 0 ? failWith(wasi.ERRNO_INVAL) : value);
      return 0;
    },
    sem_destroy: () => 0,
    sem_open(name, flags, rest) {
      const [mode, value] = flags & O_CREAT ? self.intsAt(rest, 2) : [0, 0];
      if (value < 0) failWith(wasi.ERRNO_INVAL);
      const index = self.ask(
        'openSemaphore',
        nameAt(name, wasi.ERRNO_INVAL),
        !!(flags & O_CREAT),
        !!(flags & O_EXCL),
        mode,
        value,
      );
      self.semaphores.push(index);
      return NAMED_START + index * NAMED_STRIDE;
    },
    sem_close(semaphore) {
      const index = (semaphore - NAMED_START) / NAMED_STRIDE;
      self.ask('closeSemaphore', index);
      self.semaphores.splice(self.semaphores.indexOf(index), 1);
      return 0;
    },
    sem_unlink: (name) => self.ask('unlinkSemaphore', nameAt(name, wasi.ERRNO_NOENT)),
    sem_post(semaphore) {
      let value: number;
      do if ((value = futexes.load(semaphore)) === SEM_VALUE_MAX) failWith(wasi.ERRNO_OVERFLOW);
      while (!futexes.replace(semaphore, value, value + 1));
      futexes.wake(semaphore, 1);
      return 0;
    },
    sem_wait(semaphore) {
      while (!tryDown(semaphore)) {
        if (self.due) handlers.deliverOrInterrupt();
        else futexes.sleep(semaphore, 0);
      }
      return 0;
    },
    sem_trywait: (semaphore) => (tryDown(semaphore) ? 0 : failWith(wasi.ERRNO_AGAIN)),
    sem_timedwait(semaphore, time) {
      for (
        const deadline = self.timeAt(time);
        !tryDown(semaphore);
        futexes.sleep(semaphore, 0, deadline - realTime())
      ) {
        if (handlers.interrupts()) failWith(wasi.ERRNO_INTR);
        if (realTime() >= deadline) failWith(wasi.ERRNO_TIMEDOUT);
      }
      return 0;
    },
    sem_getvalue(semaphore, value) {
      self.putInts(value, futexes.load(semaphore));
      return 0;
    },
  };
}
