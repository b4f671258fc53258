// A death at each write of each call on shared memory and processes.

import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, KEY, PAGE, stat, usage, withCode } from '../support/calls.js';
import { hire } from './hire.js';
import { executioner, joinAsMortal, nextKernel } from './mortal.js';

/** The survivor is process 1. The victim thread drives process 2, which outlives it, so its call's effect shows. */
async function scene() {
  let now = 1000;
  const clock = () => now;
  const kernel = await nextKernel({ residentPages: 6, clock, lockTimeout: 30 });
  const survivor = kernel.spawn({ uid: 0 });
  const driven = kernel.spawn({ uid: 0, groups: [1, 2] });
  const [gap, kept, spare] = [0, KEY, KEY + 1].map((key) => driven.shmget(key, 4 * PAGE, CREATE));
  driven.write(driven.shmat(gap), new Uint8Array(2 * PAGE).fill(9));
  driven.exec();
  driven.shmctl(gap, c.IPC_RMID);
  const keptAt = survivor.shmat(kept);
  survivor.write(keptAt, new Uint8Array(4 * PAGE).fill(7));
  const doomed = driven.shmget(0, 4 * PAGE, CREATE);
  const [at] = [driven.shmat(doomed), driven.shmat(kept), driven.shmat(kept)];
  driven.mprotect(at + PAGE, PAGE, c.PROT_READ);
  driven.write(at, Uint8Array.of(1));
  driven.shmctl(doomed, c.SHM_LOCK);
  driven.shmctl(doomed, c.IPC_RMID);
  driven.write(driven.shmat(spare), Uint8Array.of(1));
  const creator = kernel.spawn({ pid: 9 });
  creator.shmget(0, 1, CREATE);
  creator.exit();
  const hermit = kernel.spawn();
  hermit.unshare(c.CLONE_NEWUSER | c.CLONE_NEWIPC);
  for (const key of [1, 2]) hermit.shmctl(hermit.shmget(key, 1, CREATE), c.SHM_LOCK);
  const dirty = survivor.shmget(0, 2 * PAGE, CREATE);
  const dirtyAt = survivor.shmat(dirty);
  survivor.write(dirtyAt, Uint8Array.of(5));
  survivor.shmdt(dirtyAt);
  survivor.shmctl(dirty, c.IPC_RMID);

  const ticket = kernel.share();
  const victim = await joinAsMortal(ticket, { clock });
  const [p, lone] = [victim.process(driven.pid), victim.process(hermit.pid)];
  now = 2000;
  const dieAt = executioner(kernel);
  const state = () =>
    JSON.stringify(
      [1, 2, 3, 4].map((pid) =>
        ['/proc/sysvipc/shm', '/proc/self/maps', '/proc/self/uid_map', '/proc/sys/kernel/shm_rmid_forced'].map((path) =>
          kernel.process(pid)?.readProc(path),
        ),
      ),
    );
  return { kernel, survivor, ticket, victim, p, lone, kept, keptAt, spare, doomed, at, dieAt, state };
}

const CALLS = {
  shmget: ({ p }) => p.shmget(KEY + 2, 2 * PAGE, CREATE),
  shmat: ({ p, kept }) => p.shmat(kept),
  'shmat with SHM_REMAP': ({ p, kept, at }) => p.shmat(kept, at - PAGE, c.SHM_REMAP),
  shmdt: ({ p, at }) => p.shmdt(at),
  IPC_SET: ({ p, kept }) => p.shmctl(kept, c.IPC_SET, new c.ShmidDs()),
  'IPC_RMID, attached': ({ p, spare }) => p.shmctl(spare, c.IPC_RMID),
  'IPC_RMID, unattached': ({ p, doomed }) => p.shmctl(doomed + 1, c.IPC_RMID),
  SHM_LOCK: ({ p, kept }) => p.shmctl(kept, c.SHM_LOCK),
  SHM_UNLOCK: ({ p, doomed }) => p.shmctl(doomed, c.SHM_UNLOCK),
  munmap: ({ p, at }) => p.munmap(at - PAGE, 4 * PAGE),
  mprotect: ({ p, at }) => p.mprotect(at - PAGE, 4 * PAGE, c.PROT_NONE),
  mremap: ({ p, at }) => p.mremap(at + 2 * PAGE, 2 * PAGE, PAGE, c.MREMAP_MAYMOVE | c.MREMAP_FIXED, at - 2 * PAGE),
  'mremap in place': ({ p, at }) => p.mremap(at + 2 * PAGE, 2 * PAGE, 3 * PAGE, 0),
  madvise: ({ p, at }) => p.madvise(at - PAGE, 4 * PAGE, c.MADV_DONTFORK),
  remapFilePages: ({ p, at }) => p.remapFilePages(at + 2 * PAGE, PAGE, 0, 0, c.MAP_NONBLOCK),
  'clone of a thread': ({ p }) => p.clone(c.CLONE_VM | c.CLONE_THREAD | c.CLONE_SYSVSEM),
  'clone into namespaces': ({ p }) => p.clone(c.CLONE_NEWIPC | c.CLONE_NEWUSER),
  fork: ({ p }) => p.fork(),
  exec: ({ p }) => p.exec(),
  exit: ({ p }) => p.exit(),
  'the end of a namespace': ({ lone }) => lone.exit(),
  spawn: ({ victim }) => victim.spawn({ uid: 5, groups: [1] }),
  share: ({ victim }) => victim.share(),
  setCredentials: ({ p }) => p.setCredentials({ uid: 5, groups: [3] }),
  unshare: ({ p }) => p.unshare(c.CLONE_NEWIPC | c.CLONE_NEWUSER),
  setns: ({ p, lone }) => p.setns(lone, c.CLONE_NEWIPC | c.CLONE_NEWUSER),
  uid_map: ({ lone }) => lone.writeProc('/proc/self/uid_map', '0 1000 1'),
  shm_rmid_forced: ({ p }) => p.writeProc('/proc/sys/kernel/shm_rmid_forced', '1'),
};
/** Pages fault in and swap out one by one, as on Linux, so these may stop part-way. */
const PAGING = {
  touch: ({ p, at }) => p.read(at, 4 * PAGE),
  mlock: ({ p, at }) => p.mlock(at - PAGE, 4 * PAGE),
  MADV_REMOVE: ({ p, at }) => p.madvise(at, 4 * PAGE, c.MADV_REMOVE),
  reclaim: ({ victim }) => victim.reclaim(4),
};

const [SEVENS, ZEROS] = [Buffer.alloc(4 * PAGE, 7), Buffer.alloc(2 * PAGE)];

function expectWhole({ kernel, survivor, keptAt }) {
  expect(kernel.check()).toEqual([]);
  expect(SEVENS.equals(survivor.read(keptAt, 4 * PAGE))).toBe(true);
  expect(ZEROS.equals(survivor.read(survivor.shmat(survivor.shmget(0, 2 * PAGE, CREATE)), 2 * PAGE))).toBe(true);
}

it.each(Object.entries({ ...CALLS, ...PAGING }))('finishes or undoes %s, wherever it stops', async (name, call) => {
  const whole = await scene();
  const before = whole.state();
  expect(call(whole)).not.toBe(-1);
  whole.kernel.reap(whole.ticket);
  const after = whole.state();
  let write = 1;
  for (; ; write++) {
    const s = await scene();
    if (!s.dieAt(write, () => call(s))) break;
    s.kernel.reap(s.ticket);
    if (name in CALLS) expect([before, after], `write ${write}`).toContain(s.state());
    expectWhole(s);
  }
  expect(write).toBeGreaterThan(10);
});

it('recovers when the reaper dies too, wherever it stops', async () => {
  for (let write = 1, stopped = true; stopped; write++) {
    const s = await scene();
    const ticket = s.kernel.share();
    const reaper = await joinAsMortal(ticket);
    s.victim.spawn().shmat(s.kept);
    expect(s.dieAt(150, () => s.p.exit())).toBe(true);
    stopped = s.dieAt(write, () => reaper.reap(s.ticket));
    for (const dead of [ticket, s.ticket]) s.kernel.reap(dead);
    expect([s.kernel.process(2), stat(s.survivor, s.kept).shm_nattch]).toEqual([undefined, 1]);
    expectWhole(s);
  }
});

it('between a death and the reap, serves readers and tells writers what to do', async () => {
  const s = await scene();
  const bystander = s.kernel.share();
  (await c.joinKernel(bystander)).spawn().shmat(s.kept);
  const waiter = hire(s.kernel, 'waitThenCreate');
  await waiter.arrived();
  expect(s.dieAt(15, () => CALLS.IPC_SET(s))).toBe(true);
  Atomics.add(waiter.flags, 1, 1);
  expect([stat(s.survivor, s.spare).shm_nattch, usage(s.survivor).used_ids]).toEqual([1, 4]);
  expect(() => s.survivor.shmget(0, 1, CREATE)).toThrow(/kernel\.reap\(ticket\)/);
  expect(() => stat(s.survivor, s.kept)).toThrow(withCode('ERR_LOCK_TIMEOUT'));
  for (const dead of [bystander, s.ticket]) s.kernel.reap(dead);
  expect(await waiter.result).toBeGreaterThan(0);
  expect(stat(s.survivor, s.kept)).toMatchObject({ shm_nattch: 3, shm_perm: { mode: 0o600 } });
});
