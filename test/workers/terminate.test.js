// KILLS sets the number of workers; `npm run test:kills` asks for 10,000.

import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, KEY, PAGE, start, stat, usage } from '../support/calls.js';
import { hire } from './hire.js';

const KILLS = Number(process.env.KILLS ?? 150);

it(`survives ${KILLS} workers terminated in mid-call`, { timeout: 60_000 + KILLS * 500 }, async () => {
  const { kernel, p } = await start({ maxBytes: 8 << 20, lockTimeout: 0 });
  const id = p.shmget(KEY, 4 * PAGE, CREATE);
  const at = p.shmat(id);
  p.write(at, new Uint8Array(4 * PAGE).fill(7));
  let heldTheLock = 0;
  for (let kill = 0; kill < KILLS; kill++) {
    const { worker, ticket, arrived } = hire(kernel, 'churn', { id });
    await arrived();
    await worker.terminate();
    try {
      kernel.reclaim(0);
    } catch (error) {
      expect(error.code).toBe('ERR_LOCK_TIMEOUT');
      heldTheLock++;
    }
    await kernel.watch(worker, ticket);
    p.shmctl(p.shmget(99, 0, 0), c.IPC_RMID);
    expect([kernel.check(), stat(p, id).shm_nattch, usage(p).shm_tot]).toEqual([[], 1, 4]);
    expect(p.read(at, 4 * PAGE).every((byte) => byte === 7)).toBe(true);
  }
  console.info(`${heldTheLock} of ${KILLS} workers died holding the lock`);
  expect(heldTheLock).toBeGreaterThan(0);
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
