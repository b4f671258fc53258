// KILLS sets the number of workers; `npm run test:kills` asks for 10,000.

import { setTimeout } from 'node:timers/promises';
import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, KEY, PAGE, start, stat, usage } from '../support/calls.js';
import { hire } from './hire.js';

const KILLS = Number(process.env.KILLS ?? 150);

it(`survives ${KILLS} workers terminated in mid-call`, { timeout: 60_000 + KILLS * 1500 }, async () => {
  const { kernel, p } = await start({ maxBytes: 8 << 20, lockTimeout: 0 });
  const id = p.shmget(KEY, 4 * PAGE, CREATE);
  const at = p.shmat(id);
  p.write(at, new Uint8Array(4 * PAGE).fill(7));
  const [set, queue] = [c.createSemaphores(p, { values: [1, 0, 0] }), c.createQueue(p)];
  let [kills, heldTheLock] = [0, 0];
  // Few die holding the lock, so this goes on until one has.
  for (; kills < KILLS || (heldTheLock === 0 && kills < 5 * KILLS); kills++) {
    // The worker wakes this with its first message.
    const first = queue.receive();
    const { worker, ticket, arrived } = hire(kernel, 'churn', { id, set: set.id, queue: queue.id });
    await arrived();
    const messages = [await first];
    // With one free core, the worker would otherwise still be where it woke this thread.
    await setTimeout(1);
    await worker.terminate();
    try {
      kernel.reclaim(0);
    } catch (error) {
      expect(error.code).toBe('ERR_LOCK_TIMEOUT');
      heldTheLock++;
    }
    await kernel.watch(worker, ticket);
    p.shmctl(p.shmget(99, 0, 0), c.IPC_RMID);
    p.shmUnlink('/churn');
    expect([kernel.check(), stat(p, id).shm_nattch, usage(p).shm_tot]).toEqual([[], 1, 4]);
    expect(p.read(at, 4 * PAGE).every((byte) => byte === 7)).toBe(true);
    for (let message; (message = queue.tryReceive());) messages.push(message);
    expect([set.values(), set.state().waiting, messages.length <= 2]).toEqual([[1, 0, 0], 0, true]);
    for (const { bytes } of messages) expect(bytes.every((byte) => byte === bytes.length)).toBe(true);
  }
  console.info(`${heldTheLock} of ${kills} workers died holding the lock`);
  expect(heldTheLock).toBeGreaterThan(0);
});

it('loses neither the lock nor a message of a worker that is killed asleep', async () => {
  const { kernel, p } = await start();
  const [lock, queue] = [c.createSemaphores(p, { values: [1] }), c.createQueue(p)];
  const { worker, ticket, arrived } = hire(kernel, 'holdAndSleep', { set: lock.id, queue: queue.id });
  await arrived();
  await expect.poll(() => kernel.process(2).sleepingCalls()).toEqual([{ call: 'msgrcv', id: queue.id }]);
  const heirs = Promise.all([lock.acquire(), queue.receive()]);
  await worker.terminate();
  queue.sendSync('text', { type: 7 });
  kernel.reap(ticket);
  expect([(await heirs)[1].type, queue.stat().messages, lock.state().lastPid]).toEqual([7, 0, p.pid]);
});

it('passes on the wake-up of a futex waiter that has been killed', async () => {
  const { kernel, p } = await start();
  const memory = c.createSharedMemory(p, { name: '/words', size: 4 });
  const { worker, ticket, arrived } = hire(kernel, 'sleepOnWord');
  await arrived();
  await expect.poll(() => kernel.process(2).sleepingCalls()).toMatchObject([{ call: 'futex', id: -1 }]);
  const heir = memory.wait(0, 0);
  await worker.terminate();
  expect([memory.wake(0, 1), p.sleepingCalls().length]).toEqual([1, 1]);
  kernel.reap(ticket);
  expect(await heir).toBe('ok');
});

it('reaps a watched worker when it ends', async () => {
  const { kernel, p } = await start();
  const id = p.shmget(KEY, 1, CREATE);
  const { worker, ticket, arrived } = hire(kernel, 'churn', { id });
  const reaped = kernel.watch(worker, ticket);
  await arrived();
  expect(kernel.process(p.pid + 1)).toBeDefined();
  void worker.terminate();
  await reaped;
  expect([kernel.process(p.pid + 1), stat(p, id).shm_nattch]).toEqual([undefined, 0]);
});
