// POSIX semaphores. A `sem_t` starts as that of a 64-bit glibc does, so an emulator's guest can share one with a program.

import { wasi } from '@bjorn3/browser_wasi_shim';
import {
  FUTEX_PRIVATE_FLAG,
  MAP_SHARED,
  O_CREAT,
  O_EXCL,
  O_RDWR,
  PROT_READ,
  PROT_WRITE,
} from '../../../assembly/shared/constants.js';
import { SEM_SHARING, SEM_SIZE, SEM_WAITERS } from '../../../assembly/shared/protocol.js';
import { failWith } from '../../files/errno.js';
import { mmap, shmOpen, shmUnlink } from '../../kernel/shmem.js';
import { wasiResult } from '../../load/errno.js';
import { realTime } from '../clocks.js';
import type { Calls, SEMAPHORE_CALLS } from '../process-calls.js';
import type { Futexes } from './futexes.js';
import type { Handlers } from './handlers.js';
import type { Self } from './self.js';

// wasi-libc's O_CREAT and O_EXCL.
const CREATES = wasi.OFLAGS_CREAT << 12;
const IS_EXCLUSIVE = wasi.OFLAGS_EXCL << 12;

const checked = (result: number): number => (result < 0 ? failWith(-wasiResult(result)) : result);

export function semaphoreCalls(self: Self, handlers: Handlers, futexes: Futexes): Calls<typeof SEMAPHORE_CALLS> {
  const { process, semaphores, space } = self;
  const nameAt = (address: number): Uint8Array => space.nameAt(address >>> 0) ?? failWith(wasi.ERRNO_FAULT);

  /** As in glibc, a semaphore that is opened again keeps its address. */
  function mapOnce(opened: number): number {
    const inode = process.fstat(opened)?.st_ino ?? 0;
    let known = semaphores.find((each) => each.inode === inode);
    if (!known) {
      const address = checked(mmap(process.handle, 0, SEM_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, opened, 0)) | 0;
      semaphores.push((known = { inode, address, opens: 0 }));
    }
    known.opens++;
    return known.address;
  }

  /** glibc wakes nobody unless it finds a waiter counted. */
  function sleep(semaphore: number, milliseconds?: number): void {
    futexes.add(semaphore + SEM_WAITERS, 1);
    futexes.sleep(semaphore, 0, milliseconds);
    futexes.add(semaphore + SEM_WAITERS, -1);
  }

  const tryDown = (semaphore: number): boolean => futexes.addInRange(semaphore, -1);

  return {
    sem_init(semaphore, isShared, value) {
      futexes.store(semaphore, value < 0 ? failWith(wasi.ERRNO_INVAL) : value);
      futexes.store(semaphore + SEM_WAITERS, 0);
      futexes.store(semaphore + SEM_SHARING, isShared ? FUTEX_PRIVATE_FLAG : 0);
      return 0;
    },
    sem_destroy: () => 0,
    sem_open(name, flags, rest) {
      const [mode, value] = flags & CREATES ? self.intsAt(rest, 2) : [0, 0];
      if (value < 0) failWith(wasi.ERRNO_INVAL);
      const how = O_RDWR | (flags & CREATES ? O_CREAT : 0) | (flags & IS_EXCLUSIVE ? O_EXCL : 0);
      const opened = checked(shmOpen(process.handle, nameAt(name), how, mode & ~space.umask(), value));
      try {
        return mapOnce(opened);
      } finally {
        process.close(opened);
      }
    },
    sem_close(semaphore) {
      const known = semaphores.find(({ address }) => address === semaphore) ?? failWith(wasi.ERRNO_INVAL);
      if (--known.opens > 0) return 0;
      semaphores.splice(semaphores.indexOf(known), 1);
      return process.munmap(semaphore >>> 0, SEM_SIZE);
    },
    sem_unlink: (name) => checked(shmUnlink(process.handle, nameAt(name), true)),
    sem_post(semaphore) {
      if (!futexes.addInRange(semaphore, 1)) failWith(wasi.ERRNO_OVERFLOW);
      futexes.wake(semaphore, 1);
      return 0;
    },
    sem_wait(semaphore) {
      while (!tryDown(semaphore)) {
        if (self.due) handlers.deliverOrInterrupt();
        else sleep(semaphore);
      }
      return 0;
    },
    sem_trywait: (semaphore) => (tryDown(semaphore) ? 0 : failWith(wasi.ERRNO_AGAIN)),
    sem_timedwait(semaphore, time) {
      for (const deadline = self.timeAt(time); !tryDown(semaphore); sleep(semaphore, deadline - realTime())) {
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
