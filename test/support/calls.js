import * as c from 'sysvipc-wasm';
import { expect, onTestFinished } from 'vitest';

export const PAGE = 4096;
export const MIB = 1 << 20;
export const KEY = 0x1234;
export const CREATE = c.IPC_CREAT | 0o600;

/** A kernel, checked when the test ends, and a process of uid 1000. */
export async function start(options) {
  const kernel = await c.createKernel({ maxBytes: 64 * MIB, ...options });
  onTestFinished(() => expect(kernel.check()).toEqual([]));
  return { kernel, p: kernel.spawn() };
}

/** A call's result, or the name of its errno. */
export const outcome = (p, result) => (result === -1 ? c.errnoName(p.errno) : result);

export function stat(p, id) {
  const ds = new c.ShmidDs();
  return p.shmctl(id, c.IPC_STAT, ds) === 0 ? ds : c.errnoName(p.errno);
}

export function usage(p) {
  const info = new c.ShmUsage();
  p.shmctl(0, c.SHM_INFO, info);
  return info;
}

export const withCode = (code) => expect.objectContaining({ code });

export const op = (sem_num, sem_op, sem_flg = 0) => ({ sem_num, sem_op, sem_flg });
export const [DOWN, UP] = [[op(0, -1)], [op(0, 1)]];

export function valuesOf(p, id, count) {
  const values = new Uint16Array(count);
  return p.semctl(id, 0, c.GETALL, values) === 0 ? [...values] : c.errnoName(p.errno);
}

export function queueStat(p, id) {
  const ds = new c.MsqidDs();
  return p.msgctl(id, c.IPC_STAT, ds) === 0 ? ds : c.errnoName(p.errno);
}

/** The largest segment that there is room for, in pages. */
export function room(p) {
  let [fits, fails] = [0, 2 ** 20];
  while (fails - fits > 1) {
    const pages = (fits + fails) >> 1;
    if (p.shmctl(p.shmget(0, pages * PAGE, 0o600), c.IPC_RMID) === 0) fits = pages;
    else fails = pages;
  }
  return fits;
}
