// Every way in which the library hands out segment bytes: nothing written by one leaks or is lost.

import fc from 'fast-check';
import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, KEY, MIB, PAGE, start, usage } from '../support/calls.js';
import { countWrites, joinAsMortal } from '../workers/mortal.js';

const PAGES = 5;
const memoryOf = (kernel) => new Uint8Array(kernel.memory.buffer);

function hooked(kernel, hook, act) {
  let event;
  const p = kernel.spawn();
  act(p, () => p.bind({ addressSpace: { [hook]: (heard) => (event = heard) } }));
  return memoryOf(kernel).subarray(event.memoryOffset);
}

/** Each attaches the segment, and returns bytes that start at `at` in it. */
const WAYS = {
  map: (kernel, id, at) => hooked(kernel, 'map', (p, bind) => [bind(), p.shmat(id)]).subarray(at),
  fork: (kernel, id, at) => hooked(kernel, 'map', (p, bind) => [p.shmat(id), bind(), p.fork()]).subarray(at),
  protect: (kernel, id, at) =>
    hooked(kernel, 'protect', (p, bind) => p.mprotect([p.shmat(id), bind()][0], PAGES * PAGE, 7)).subarray(at),
  unmap: (kernel, id, at) => hooked(kernel, 'unmap', (p, bind) => p.shmdt([p.shmat(id), bind()][0])).subarray(at),
  view: (kernel, id, at, p) => p.view(p.shmat(id) + at, 1),
  bytes: (kernel, id, at, p) => c.openSegment(p, { id }).bytes.subarray(at),
  translate: (kernel, id, at, p) => memoryOf(kernel).subarray(p.translate(p.shmat(id) + at, true)),
  'wasm.translate': (kernel, id, at, p) =>
    memoryOf(kernel).subarray(kernel.wasm.translate(p.pid, BigInt(p.shmat(id) + at), 1)),
};

it('shows no byte in a later segment, and misses none in a snapshot', async () => {
  const write = fc.tuple(fc.constantFrom(...Object.keys(WAYS)), fc.nat(PAGES * PAGE - 1), fc.boolean());
  const property = fc.asyncProperty(fc.array(write, { minLength: 1, maxLength: 6 }), async (writes) => {
    const kernel = await c.createKernel({ maxBytes: 8 * MIB });
    const p = kernel.spawn();
    const id = p.shmget(KEY, PAGES * PAGE, CREATE);
    const expected = Buffer.alloc(PAGES * PAGE);
    for (const [way, at, reclaim] of writes) {
      const bytes = WAYS[way](kernel, id, at, p);
      if (reclaim) kernel.reclaim(PAGES);
      bytes[0] = expected[at] = 7;
    }
    for (const each of [await c.createKernel({ restore: kernel.snapshot() }), kernel]) {
      const owner = each.process(p.pid);
      expect(usage(owner)).toEqual(usage(p));
      // A second snapshot, since reading would touch the pages and hide a leak.
      const copy = await c.createKernel({ restore: each.snapshot() });
      expect(expected.equals(c.openSegment(copy.spawn(), { id }).bytes)).toBe(true);
      owner.shmctl(id, c.IPC_RMID);
      for (let pid = 1; pid < 20; pid++) each.process(pid)?.exit();
      expect(c.createSegment(each.spawn({ uid: 1001 }), { size: PAGES * PAGE }).bytes.some(Boolean)).toBe(false);
      expect(each.check()).toEqual([]);
    }
  });
  await fc.assert(property, { seed: 11, numRuns: 120 });
});

it("leaves shm_rss alone when a hook learns a page's offset", async () => {
  const { kernel, p } = await start();
  const id = p.shmget(KEY, PAGE, CREATE);
  WAYS.map(kernel, id, 0)[0] = 7;
  expect([usage(p).shm_rss, p.pageStates(id)]).toEqual([0, ['untouched']]);
});

it('stores no pages of zeros', async () => {
  const { kernel, p } = await start({ maxBytes: 2 ** 29 });
  const segment = c.createSegment(p, { size: 2 ** 28 });
  segment.bytes[5] = 1;
  const restore = kernel.snapshot();
  const { p: later } = await start({ restore, maxBytes: 2 ** 29 });
  expect([restore.length < 2 * PAGE, usage(later).shm_rss]).toEqual([true, 2 ** 16]);
  expect(c.openSegment(later, { id: segment.id }).bytes[5]).toBe(1);
  segment.remove();
  segment.close();
  expect(c.createSegment(p, { size: 2 ** 28 }).bytes[5]).toBe(0);
});

it('clears only the pages that hold data', async () => {
  async function writesToReuse(filledPages) {
    const { kernel, p } = await start();
    const old = c.createSegment(p, { size: 50 * PAGE });
    old.bytes.fill(1, 0, filledPages * PAGE);
    old.remove();
    old.close();
    const later = (await joinAsMortal(kernel.share())).spawn();
    return countWrites(kernel, () => later.shmget(0, 50 * PAGE, CREATE));
  }
  expect((await writesToReuse(50)) - (await writesToReuse(1))).toBe(49);
});
