import { setTimeout as sleep } from 'node:timers/promises';
import * as c from 'sysvipc-wasm';
import { expect, it, onTestFinished, vi } from 'vitest';
import { CREATE, MIB, start, stat } from '../support/calls.js';
import { runToEnd } from '../support/command.js';
import { root } from '../support/tools.js';

const second = () => Math.floor(Date.now() / 1000);

/** Returns a function that sets a timestamp, and says whether it lies between two readings of the real clock. */
function stamper(p) {
  const id = p.shmget(0, 1, CREATE);
  const ds = stat(p, id);
  return () => {
    const before = second();
    p.shmctl(id, c.IPC_SET, ds);
    p.shmctl(id, c.IPC_STAT, ds);
    return before <= ds.shm_ctime && ds.shm_ctime <= second();
  };
}

it('gives the right second while busy, after a sleep and after a computation', async () => {
  const { kernel, p } = await start({ clock: 'coarse' });
  const joined = await c.joinKernel(kernel.share(), { clock: 'coarse' });
  const stamps = [stamper(p), stamper(joined.spawn())];
  let wrong = 0;
  const stampAll = () => stamps.forEach((stamp) => (wrong += !stamp()));
  for (const until = Date.now() + 1500; Date.now() < until;) stampAll();
  await sleep(1100);
  stampAll();
  await sleep(20);
  for (const until = Date.now() + 1100; Date.now() < until;);
  stampAll();
  expect(wrong).toBe(0);
});

it('seldom reads the clock', async () => {
  const { p } = await start({ clock: 'coarse' });
  const id = p.shmget(0, 1, CREATE);
  const ds = stat(p, id);
  const now = vi.spyOn(Date, 'now');
  onTestFinished(() => now.mockRestore());
  function readsInThousandCalls() {
    now.mockClear();
    for (let i = 0; i < 1000; i++) p.shmctl(id, c.IPC_SET, ds);
    return now.mock.calls.length;
  }
  await expect.poll(readsInThousandCalls, { timeout: 20_000 }).toBeLessThan(10);
});

it('stops trusting a lease that has not been withdrawn', async () => {
  const { kernel, p } = await start({ clock: 'coarse', maxBytes: MIB });
  const stamp = stamper(p);
  Atomics.store(kernel.link.channels.lease, 0, 5);
  expect(Array.from({ length: 300 }, stamp).slice(256)).not.toContain(false);
});

it('does not keep Node alive', () => {
  const code =
    "import('sysvipc-wasm').then(async (c) => console.log((await c.createKernel({ clock: 'coarse' })).spawn().shmget(0, 1, 0) + ''))";
  expect(runToEnd(process.execPath, ['-e', code], { cwd: root })).toEqual({ status: 0, stdout: '0\n', stderr: '' });
});
