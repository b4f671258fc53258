// Semaphores and queues as objects. segments.test.js covers what all kinds share.

import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { KEY, op, start, withCode } from '../support/calls.js';

it('makes a lock of a semaphore, which passes on when it is released or its holder ends', async () => {
  const { p } = await start();
  const lock = c.createSemaphores(p, { key: KEY, values: [1, 5] });
  const child = p.fork();
  const theirs = await c.openSemaphores(child, { key: KEY }).acquire();
  expect(lock.tryAcquire()).toBeUndefined();
  await expect(lock.acquire(0, { timeout: 1 })).rejects.toMatchObject({ code: 'EAGAIN', syscall: 'semop' });
  await expect(lock.acquire(0, { signal: AbortSignal.timeout(1) })).rejects.toMatchObject({ name: 'TimeoutError' });
  const waiting = lock.acquire();
  expect(lock.state()).toEqual({ value: 0, lastPid: child.pid, waiting: 1, waitingForZero: 0 });
  child.exit();
  const held = await waiting;
  for (const hold of [theirs, held, held]) hold[Symbol.dispose]();
  expect(lock.values()).toEqual([1, 5]);
  const last = lock.acquireSync(1);
  lock.remove();
  last.release();
  expect(() => c.openSemaphores(p, { id: lock.id })).toThrow(withCode('EINVAL'));
});

it('counts, sets and lists semaphores', async () => {
  const { kernel, p } = await start({ clock: () => 7000 });
  const set = c.openSemaphores(p, { key: KEY, create: { count: 2, mode: 0o400 } });
  expect(() => set.post()).toThrow(withCode('EACCES'));
  set.chmod(0o600);
  const waiting = set.wait(1);
  set.post(1, 3);
  set.waitSync(1);
  set.set(0, 4);
  await Promise.all([waiting, set.operate([op(0, -1), op(1, 1)])]);
  expect([set.values(), c.listSemaphores(kernel.spawn({ uid: 5 }))]).toEqual([[3, 2], [set.stat()]]);
  expect(set.stat()).toMatchObject({ key: KEY, count: 2, mode: 0o600, operatedAt: new Date(7000) });
  expect(() => c.openSemaphores(p, { key: KEY, create: { count: 3 } })).toThrow(withCode('EINVAL'));
  for (const options of [{}, { values: [] }, { values: [-1] }, { count: 0 }, { count: 1, values: [1] }, { size: 1 }])
    expect(() => c.createSemaphores(p, options)).toThrow(/values|count|size/);
  expect(c.listSemaphores(p)).toHaveLength(1);
});

it('iterates over a queue until it is removed', async () => {
  const { kernel, p } = await start();
  kernel.spawn({ uid: 0 }).writeProc('/proc/sys/kernel/msgmax', '16000');
  const queue = c.createQueue(p, { key: KEY });
  const heard = [];
  const listening = (async () => {
    for await (const { type, bytes } of c.openQueue(p.fork(), { key: KEY })) heard.push([type, bytes.length]);
  })();
  await queue.send('é');
  queue.sendSync(new Uint8Array(16000), { type: 2n ** 60n });
  await expect
    .poll(() => heard)
    .toEqual([
      [1, 2],
      [2n ** 60n, 16000],
    ]);
  queue.remove();
  await listening;
  await expect(queue.receive()).rejects.toThrow(withCode('EINVAL'));
});

it('tries, selects by type, aborts and lists', async () => {
  const { p } = await start();
  const queue = c.createQueue(p);
  expect([1, 2, 3].map((type) => queue.trySend(new Uint8Array(8000), { type }))).toEqual([true, true, false]);
  expect(c.listQueues(p)).toMatchObject([
    { messages: 2, bytes: 16000, capacity: 16384, lastSenderPid: p.pid, receivedAt: null },
  ]);
  expect([queue.receiveSync({ type: 2 }).type, queue.tryReceive({ type: 2 }), queue.tryReceive().type]).toEqual([
    2,
    undefined,
    1,
  ]);
  const controller = new AbortController();
  const next = queue.messages({ signal: controller.signal }).next();
  controller.abort('enough');
  await expect(next).rejects.toBe('enough');
  await expect(queue.send(5)).rejects.toThrow(/Uint8Array or a string/);
});

it('gives up a send or a receive after its timeout, with nothing lost or left asleep', async () => {
  const { p } = await start();
  const queue = c.createQueue(p);
  const late = withCode('EAGAIN');
  await expect(queue.receive({ timeout: 5 })).rejects.toThrow(late);
  expect(() => queue.receiveSync({ timeout: 0 })).toThrow(late);
  for (let i = 0; i < 2; i++) await queue.send(new Uint8Array(8192), { timeout: 0 });
  await expect(queue.send('x', { timeout: 5 })).rejects.toThrow(late);
  expect(() => queue.sendSync('x', { timeout: 5 })).toThrow(late);
  const sending = queue.send('last', { timeout: 60_000 });
  expect([(await queue.receive({ timeout: 0 })).bytes.length, await sending]).toEqual([8192, undefined]);
  expect([queue.stat().bytes, p.sleepingCalls()]).toEqual([8196, []]);
  await expect(queue.receive({ timeout: -1 })).rejects.toThrow(/timeout must be/);
});
