import fc from 'fast-check';
import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, KEY, MIB, start, stat, withCode } from '../support/calls.js';
import { hire, hireAll } from './hire.js';
import { perform } from './jobs.js';

it('never shows a torn stat or half a fork', async () => {
  const { kernel, p } = await start();
  const id = p.shmget(KEY, 1, CREATE);
  for (let i = 0; i < 3; i++) p.shmat(id);
  const writer = hire(kernel, 'rewrite', { id });
  await writer.arrived();
  const ds = new c.ShmidDs();
  let torn = 0;
  for (let changes = 0, last = -1; changes < 5000;) {
    p.shmctl(id, c.SHM_STAT_ANY, ds);
    const { uid, gid, mode } = ds.shm_perm;
    if (uid !== 1000 && (uid !== gid || uid !== mode || ds.shm_nattch % 3 !== 0)) torn++;
    if (uid !== last) changes++;
    last = uid;
  }
  Atomics.store(writer.flags, 0, 1);
  await writer.result;
  expect(torn).toBe(0);
});

it('has one winner for each exclusive key', async () => {
  const { kernel } = await start({ maxBytes: 256 * MIB });
  const won = (await hireAll(kernel, 'race', Array(4).fill({ keys: 4000 }))).flat();
  expect([won.length, new Set(won).size]).toEqual([4000, 4000]);
});

it('never attaches a destroyed segment', async () => {
  const { kernel } = await start();
  expect(await hireAll(kernel, 'attachAndRemove', [{}, {}, {}])).toEqual([0, 0, 0]);
});

it('lets another thread drive a process and grow the memory', async () => {
  const { kernel, p } = await start();
  const at = await hire(kernel, 'grow', { pid: p.pid, size: 40 * MIB }).result;
  expect(p.read(at + 40 * MIB - 1, 1)[0]).toBe(77);
});

it('accepts a ticket once, reaps it any number of times, and then refuses its thread', async () => {
  const { kernel, p } = await start();
  const id = p.shmget(KEY, 1, CREATE);
  const ticket = kernel.share();
  const joined = await c.joinKernel(structuredClone(ticket));
  joined.spawn().shmat(id);
  await expect(c.joinKernel(ticket)).rejects.toThrow(withCode('ERR_INVALID_TICKET'));
  expect(() => joined.reap(ticket)).toThrow(/its own ticket/);
  kernel.reap(ticket);
  const successor = (await c.joinKernel(kernel.share())).spawn();
  kernel.reap(ticket);
  expect(stat(successor, id).shm_nattch).toBe(0);
  expect(() => joined.spawn()).toThrow(withCode('ERR_THREAD_REAPED'));
  const other = await c.createKernel();
  expect(() => other.reap(ticket)).toThrow(/another kernel/);
});

/** Two processes in an IPC namespace of their own. */
function pair(kernel) {
  const first = kernel.spawn({ uid: 0 });
  first.unshare(c.CLONE_NEWIPC);
  first.semget(0, 2, 0o600);
  first.msgget(0, 0o600);
  return [first, first.fork()];
}

/** Whether some order that respects real time gives the same results when run in one thread. */
function linearizable(model, threads, order = []) {
  const processes = pair(model);
  const agrees = order.every(([thread, { call, result }]) => perform(processes[thread], call) === result);
  for (const p of processes) p.exit();
  if (!agrees || threads.every((events) => events.length === 0)) return agrees;
  return threads.some(([next, ...rest], thread) => {
    if (!next || threads[1 - thread][0]?.to < next.from) return false;
    return linearizable(model, threads.with(thread, rest), [...order, [thread, next]]);
  });
}

it('lets a semaphore exclude, whichever way it is taken', async () => {
  const { kernel, p } = await start();
  const set = c.createSemaphores(p, { values: [1, 0] });
  const flags = new Int32Array(new SharedArrayBuffer(16));
  await Promise.all(
    [0, 1, 2].map(() => hire(kernel, 'count', { id: set.id, rounds: 100_000, workers: 3 }, flags).result),
  );
  expect([flags[3], set.values()]).toEqual([300_000, [1, 0]]);
});

it('gives one outcome to a timeout or an interrupt that races a wake', async () => {
  const { kernel, p } = await start();
  const set = c.createSemaphores(p, { count: 1 });
  const taker = hire(kernel, 'take', { pid: p.pid, id: set.id });
  await taker.arrived();
  for (let i = 0; i < 3000; i++) {
    for (const until = performance.now() + (i % 23) / 50; performance.now() < until;);
    if (i % 3 === 0) p.interrupt();
    set.post();
  }
  Atomics.store(taker.flags, 0, 1);
  const { 0: taken, ...failures } = await taker.result;
  expect([taken + set.values()[0], Object.keys(failures).sort()]).toEqual([3000, ['EAGAIN', 'EINTR']]);
});

it.each([
  ['segments', ['create', 'create', 'find', 'remove', 'attach', 'lock', 'stat', 'info', 'exec']],
  ['semaphores and queues', ['up', 'up', 'up', 'down', 'down', 'move', 'values', 'send', 'receive']],
])('gives linearizable histories of %s', async (_, names) => {
  const { kernel } = await start({ maxBytes: 256 * MIB });
  const { kernel: model } = await start();
  const call = fc.tuple(fc.constantFrom(...names), fc.nat(1));
  const calls = fc.array(call, { minLength: 8, maxLength: 8 });
  const plans = fc
    .sample(fc.tuple(calls, calls), { seed: 5, numRuns: 600 })
    .map((plan) => ({ plan, processes: pair(kernel) }));
  const inputs = [0, 1].map((i) => ({
    rounds: plans.map(({ plan, processes }) => ({ pid: processes[i].pid, calls: plan[i] })),
  }));
  const [left, right] = await hireAll(kernel, 'histories', inputs);
  expect(left.map((events, i) => [events, right[i]]).filter((threads) => !linearizable(model, threads))).toEqual([]);

  const twoWinners = [0, 1].map((i) => [{ call: ['create', 0], result: '0 0 0 0', from: i, to: i + 2 }]);
  expect(linearizable(model, twoWinners)).toBe(false);
});
