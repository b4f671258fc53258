import fc from 'fast-check';
import * as c from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { stepper } from '../linux/replay.js';
import { TRACES } from '../linux/traces.js';
import { CREATE, KEY, MIB, outcome, PAGE, start, stat, usage, withCode } from '../support/calls.js';

const counts = (p) => Object.values(usage(p)).slice(1, 4);

describe('pages', () => {
  it('go from untouched to resident to swapped and back, unless locked', async () => {
    const { kernel, p } = await start();
    const id = p.shmget(KEY, 10 * PAGE, CREATE);
    const at = p.shmat(id);
    expect(counts(p)).toEqual([10, 0, 0]);
    p.write(at + PAGE - 1, Uint8Array.of(1, 2));
    p.read(at + 5 * PAGE, 1);
    expect([counts(p), kernel.reclaim(2), counts(p)]).toEqual([[10, 3, 0], 2, [10, 1, 2]]);
    p.shmctl(id, c.SHM_LOCK);
    expect([[...p.read(at + PAGE - 1, 2)], kernel.reclaim(9), counts(p)]).toEqual([[1, 2], 0, [10, 3, 0]]);
  });

  it('stay within the budget, which locked pages alone may exceed', async () => {
    const { p } = await start({ residentPages: 4 });
    const id = p.shmget(KEY, 10 * PAGE, CREATE);
    const at = p.shmat(id);
    const after = (action) => (action(), counts(p));
    expect(after(() => p.view(at, 6 * PAGE))).toEqual([10, 4, 2]);
    p.shmctl(id, c.SHM_LOCK);
    expect(after(() => p.view(at, 10 * PAGE))).toEqual([10, 10, 0]);
    expect(after(() => p.shmctl(id, c.SHM_UNLOCK))).toEqual([10, 4, 6]);
  });

  it('are neither written nor touched by a write that faults', async () => {
    const { p } = await start();
    const at = p.shmat(p.shmget(KEY, PAGE, CREATE));
    expect(() => p.write(at + PAGE - 1, Uint8Array.of(1, 1))).toThrow(
      expect.objectContaining({ code: 'SIGSEGV', address: at + PAGE }),
    );
    expect([counts(p), p.read(at + PAGE - 1, 1)[0]]).toEqual([[1, 0, 0], 0]);
  });

  it('are copied across neighbouring attachments, but viewed read-only only on request', async () => {
    const { p } = await start();
    const id = p.shmget(KEY, 2 * PAGE, CREATE);
    const [upper, lower] = [p.shmat(id), p.shmat(p.shmget(0, 2 * PAGE, CREATE))];
    const bytes = Uint8Array.from({ length: 4 * PAGE }, (_, i) => i % 251);
    p.write(lower, bytes);
    expect([upper - lower, p.read(lower, 4 * PAGE)]).toEqual([2 * PAGE, bytes]);
    const readOnly = p.shmat(id, 0, c.SHM_RDONLY);
    expect(() => p.view(readOnly, 4)).toThrow(withCode('SIGSEGV'));
    Atomics.store(p.view(upper, 4), 0, 99);
    expect(p.view(readOnly, 4, { readOnly: true })[0]).toBe(99);
  });
});

describe('capacity', () => {
  it('holds 32,768 segments, 4,096 processes and 65,536 attachments at once', async () => {
    const { kernel, p } = await start({ maxBytes: 1024 * MIB });
    kernel.spawn({ uid: 0 }).writeProc('/proc/sys/kernel/shmmni', '32768');
    const ids = Array.from({ length: 32768 }, (_, i) => p.shmget(i + 1, 1, CREATE));
    expect([ids.every((id, i) => id === i), outcome(p, p.shmget(0, 1, CREATE))]).toEqual([true, 'ENOSPC']);
    for (let i = 0; i < 4096; i++) kernel.spawn({ uid: i });
    expect([...ids, ...ids].every((id) => p.shmat(id) > 0)).toBe(true);
    const child = p.fork();
    expect([stat(p, 77).shm_nattch, outcome(p, p.shmat(0)), kernel.check()]).toEqual([4, 'ENOMEM', []]);
    expect(() => p.fork()).toThrow(withCode('ERR_TABLE_FULL'));
    child.exit();
    expect(stat(p, 77).shm_nattch).toBe(2);
  });

  it('holds gigabyte segments up to the end of a 4 GiB memory', async () => {
    const { p } = await start({ maxBytes: 4096 * MIB });
    for (const value of [1, 2, 3]) {
      const last = p.shmat(p.shmget(0, 1024 * MIB, CREATE)) + 1024 * MIB - PAGE;
      p.write(last, new Uint8Array(PAGE).fill(value));
      expect([p.view(last, PAGE)[PAGE - 1], p.read(last, PAGE)[0]]).toEqual([value, value]);
    }
    expect(outcome(p, p.shmget(0, 1024 * MIB, CREATE))).toBe('ENOMEM');
  });

  it('changes nothing, not even the next id, when memory runs out', async () => {
    const { p } = await start({ maxBytes: 8 * MIB });
    expect([4, 4, 1].map((size) => outcome(p, p.shmget(0, size * MIB, CREATE)))).toEqual([0, 'ENOMEM', 1]);
  });
});

describe('after every step of a random run', () => {
  it('the tables agree', async () => {
    const property = fc.asyncProperty(TRACES.namespaces, fc.nat(6), async (trace, residentPages) => {
      const kernel = await c.createKernel({ maxBytes: 64 * MIB, residentPages });
      const take = stepper(kernel);
      trace.forEach((step, i) => {
        take(step, i + 1);
        if (i % 17 === 0) kernel.reclaim(1);
        expect(kernel.check()).toEqual([]);
      });
    });
    await fc.assert(property, { seed: 2, numRuns: 25 });
  });

  it('new segments are zero, old ones intact, and freed space is one piece again', async () => {
    const steps = fc.array(fc.tuple(fc.nat(11), fc.integer({ min: 1, max: 70 * PAGE })), {
      maxLength: 80,
      size: 'max',
    });
    const property = fc.asyncProperty(steps, async (choices) => {
      const kernel = await c.createKernel({ maxBytes: 4 * MIB, residentPages: 100 });
      const p = kernel.spawn();
      const live = [];
      for (const [slot, size] of choices) {
        if (live[slot]) {
          expect(p.read(...live[slot]).every((byte) => byte === slot + 1)).toBe(true);
          p.shmdt(live[slot][0]);
          live[slot] = undefined;
        } else {
          const id = p.shmget(0, size, CREATE);
          live[slot] = [p.shmat(id), size];
          p.shmctl(id, c.IPC_RMID);
          expect(p.view(...live[slot]).some(Boolean)).toBe(false);
          p.view(...live[slot]).fill(slot + 1);
        }
        expect(kernel.check()).toEqual([]);
      }
      p.exec();
      expect(p.shmget(0, 3 * MIB, CREATE)).toBeGreaterThanOrEqual(0);
    });
    await fc.assert(property, { seed: 3, numRuns: 25 });
  });
});

it('check notices a damaged record', async () => {
  const kernel = await c.createKernel({ maxBytes: 4 * MIB });
  kernel.spawn().shmget(KEY, 0x54321, CREATE);
  const words = new Uint32Array(kernel.memory.buffer);
  words[words.lastIndexOf(0x54321)] = 1;
  expect(kernel.check().join()).toMatch(/shm_tot/);
});
