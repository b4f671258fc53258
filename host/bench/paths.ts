// The hot paths through the public API, and the floor that they are measured against.

import * as c from 'sysvipc-wasm';
import type { Loop } from './timer.js';

export interface Path {
  name: string;
  /** The target: this many empty calls, plus this many clock reads. With no calls, it is a fifth of Linux's time. */
  calls: number;
  clocks: number;
  /** The target with the coarse clock, in empty calls, if that makes a difference. */
  coarse?: number;
  loop: Loop;
}

/** `(module (func (export "f") (result i32) i32.const 0))` */
const EMPTY_MODULE = Uint8Array.from(atob('AGFzbQEAAAABBQFgAAF/AwIBAAcFAQFmAAAKBgEEAEEACw=='), (char) =>
  char.charCodeAt(0),
);
const empty = new WebAssembly.Instance(new WebAssembly.Module(EMPTY_MODULE)).exports.f as () => number;

export const KEY = 1;
export const SIZE = 65536;
export const READ_WRITE = c.PROT_READ | c.PROT_WRITE;
const NAME = '/benchmark';
const SHMCTL = 31;
const COARSE_TARGETS: Record<string, number> = { 'create + IPC_RMID': 32, 'shmat + shmdt': 32 };

export function fail(): never {
  throw new Error('a call in the benchmark failed');
}

export const emptyCall: Loop = (n) => {
  for (let i = 0; i < n; i++) if (empty() < 0) fail();
};

export const clockRead: Loop = (n) => {
  for (let i = 0; i < n; i++) if (Date.now() < 0) fail();
};

/** Precondition: `p` has a `memory`. */
export function hotPaths(p: c.Process): Path[] {
  const { IPC_CREAT, IPC_RMID, IPC_SET, IPC_STAT, SHM_INFO, SHM_LOCK, SHM_STAT, SHM_UNLOCK } = c;
  const id = p.shmget(KEY, SIZE, IPC_CREAT | 0o600);
  const ds = new c.ShmidDs();
  const usage = new c.ShmUsage();
  p.shmctl(id, IPC_STAT, ds);
  const [set, queue] = [p.semget(KEY, 1, IPC_CREAT | 0o600), p.msgget(KEY, IPC_CREAT | 0o600)];
  const [up, down, upUndone, downUndone] = [0, c.SEM_UNDO].flatMap((sem_flg) =>
    [1, -1].map((sem_op) => [{ sem_num: 0, sem_op, sem_flg }]),
  );
  const [text, received] = [new Uint8Array(64), new c.MsgBuf(64)];
  const object = p.shmOpen(NAME, c.O_RDWR | c.O_CREAT);
  const { FUTEX_WAKE, MAP_SHARED, O_RDWR } = c;
  p.ftruncate(object, SIZE);
  const word = p.mmap(0, SIZE, READ_WRITE, MAP_SHARED, object);
  // Another process holds the word, so that the paths which attach find an empty address space.
  const waker = p.fork();
  p.munmap(word, SIZE);
  const path = (name: string, calls: number, clocks: number, loop: Loop): Path => ({
    name,
    calls,
    clocks,
    coarse: COARSE_TARGETS[name] ?? (clocks ? calls : undefined),
    loop,
  });
  return [
    path('IPC_STAT', 7, 0, (n) => {
      for (let i = 0; i < n; i++) if (p.shmctl(id, IPC_STAT, ds) < 0) fail();
    }),
    path('SHM_STAT', 8, 0, (n) => {
      for (let i = 0; i < n; i++) if (p.shmctl(id, SHM_STAT, ds) < 0) fail();
    }),
    path('SHM_INFO', 8, 0, (n) => {
      for (let i = 0; i < n; i++) if (p.shmctl(0, SHM_INFO, usage) < 0) fail();
    }),
    path('shmget, existing key', 8, 0, (n) => {
      for (let i = 0; i < n; i++) if (p.shmget(KEY, 0, 0o600) < 0) fail();
    }),
    path('IPC_SET', 12, 1, (n) => {
      for (let i = 0; i < n; i++) if (p.shmctl(id, IPC_SET, ds) < 0) fail();
    }),
    path('SHM_LOCK + SHM_UNLOCK', 20, 0, (n) => {
      for (let i = 0; i < n; i++) if ((p.shmctl(id, SHM_LOCK) | p.shmctl(id, SHM_UNLOCK)) < 0) fail();
    }),
    path('create + IPC_RMID', 40, 1, (n) => {
      for (let i = 0; i < n; i++) if (p.shmctl(p.shmget(KEY + 1, SIZE, IPC_CREAT | 0o600), IPC_RMID) < 0) fail();
    }),
    path('shmat + shmdt', 40, 2, (n) => {
      for (let i = 0; i < n; i++) if (p.shmdt(p.shmat(id)) < 0) fail();
    }),
    path('syscall IPC_STAT', 12, 0, (n) => {
      for (let i = 0; i < n; i++) if (p.syscall(SHMCTL, id, IPC_STAT, 64) < 0) fail();
    }),
    path('semop + semop', 24, 2, (n) => {
      for (let i = 0; i < n; i++) if ((p.semop(set, up) | p.semop(set, down)) < 0) fail();
    }),
    path('semop + semop, SEM_UNDO', 32, 2, (n) => {
      for (let i = 0; i < n; i++) if ((p.semop(set, upUndone) | p.semop(set, downUndone)) < 0) fail();
    }),
    path('msgsnd + msgrcv, 64 bytes', 60, 2, (n) => {
      for (let i = 0; i < n; i++) if ((p.msgsnd(queue, 1, text) | p.msgrcv(queue, received)) < 0) fail();
    }),
    path('shm_open + close', 0, 0, (n) => {
      for (let i = 0; i < n; i++) if (p.close(p.shmOpen(NAME, O_RDWR)) < 0) fail();
    }),
    path('mmap + munmap', 0, 0, (n) => {
      for (let i = 0; i < n; i++) if (p.munmap(p.mmap(0, SIZE, READ_WRITE, MAP_SHARED, object), SIZE) < 0) fail();
    }),
    path('FUTEX_WAKE, no waiter', 0, 0, (n) => {
      for (let i = 0; i < n; i++) if (waker.futex(word, FUTEX_WAKE, 1) < 0) fail();
    }),
  ];
}

export function translating(p: c.Process, address: number): Loop {
  return (n) => {
    for (let i = 0; i < n; i++) if (p.translate(address + (i & 0xfff), true) < 0) fail();
  };
}
