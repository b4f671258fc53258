// Each memory instruction does to an attachment what the original does to its own memory.

import { Worker } from 'node:worker_threads';
import { once } from 'node:events';
import { PROT_NONE, PROT_READ, SHM_RDONLY } from 'sysvipc-wasm';
import { instantiate, isSegmentationFault } from 'sysvipc-wasm/wasi';
import { expect, it } from 'vitest';
import { CREATE, PAGE, usage } from '../support/calls.js';
import { accessAt, ACCESSES, AREA, assemble, HIGH, observe, processWithArea, rewritten, everyWay } from './modules.js';

const OFFSETS = [0, 24, 2 ** 26 - 16, 2 ** 26, 0x80000000];
const accessModule = assemble(`(module (memory (export "memory") 1 1 shared)
  ${ACCESSES.flatMap((access) =>
    OFFSETS.map(
      (offset) => `(func (export "${access.text}${offset}") (param i32 i64 i64) (result i64) (local $vector v128)
        ${accessAt(access, offset, '(local.get 0)', ['(local.get 1)', '(local.get 2)'])})`,
    ),
  ).join('\n')})`);

const bulkModule = assemble(`(module (memory (export "memory") 1)
  (data (i32.const 0) "active") (data $text "${'0123456789abcdef'.repeat(20)}")
  ${['memory.copy', 'memory.fill', 'memory.init $text', 'memory.init 0']
    .map((text) => `(func (export "${text}") (param i32 i32 i32) (${text} (local.get 0) (local.get 1) (local.get 2)))`)
    .join('\n')}
  (func (export "drop") (data.drop $text))
  (func (export "grow") (param i32) (result i32) (memory.grow (local.get 0))))`);

function faultOf(action) {
  try {
    action();
  } catch (error) {
    if (!isSegmentationFault(error)) throw error;
    expect(error.message).toContain(`address 0x${error.address.toString(16)}`);
    return `${/read|write/.exec(error.message)} ${error.address.toString(16)}`;
  }
}

it('covers every load, store and atomic', () => {
  expect(new Set(ACCESSES.map(({ text }) => text)).size).toBe(23 + 22 + 66);
});

it.each([{}, { residentPages: 1 }])(
  'agrees at low and high addresses, across pages and mappings: %o',
  async (options) => {
    const [original, low, ...high] = await everyWay((await processWithArea(options)).p, accessModule);
    const places = [32, 33, PAGE - 8, PAGE - 3, 2 * PAGE - 1, 2 * PAGE - 7, AREA - 16, AREA - 4, AREA - 1, AREA];
    for (const { text } of ACCESSES) {
      for (const place of places) {
        // The value that is there makes cmpxchg and wait take their other branch. The last is a signalling NaN.
        const present = observe(original, (e, base) => e['i64.load @ 0'](base + place, 0n, 0n));
        for (const value of [0x8899aabbccddeeffn, BigInt(parseInt(present) ? present : 0), 0x7ff000007f800001n]) {
          const at = (offset) => (exports, base) => exports[text + offset](base + place - offset, value, -2n);
          const expected = observe(original, at(0));
          const others = [
            observe(low, at(0)),
            observe(low, at(24)),
            ...high.flatMap((way) => OFFSETS.map((offset) => observe(way, at(offset)))),
          ];
          if (others.some((other) => other !== expected))
            expect([text, place, ...others]).toEqual([text, place, expected]);
        }
      }
    }
  },
);

it('names the first bad address, and never wraps an offset round', async () => {
  const { p } = await processWithArea();
  const exports = await rewritten(p, accessModule);
  p.shmat(p.shmget(0, PAGE, CREATE), 0xa0000000, SHM_RDONLY);
  for (const { text } of ACCESSES) {
    const writes = /store|rmw/.test(text);
    const fault = (address, offset = 0) => faultOf(() => exports[text + offset](address - offset, 1n, 1n));
    const kind = writes ? 'write' : 'read';
    expect(fault(0xa0000000), text).toBe(writes ? 'write a0000000' : undefined);
    expect(fault(HIGH - PAGE), text).toBe(`${kind} 8ffff000`);
    expect(fault(2 ** 31, 24), text).toBe(`${kind} 80000000`);
    expect(fault(2 ** 32 + 16, 24), text).toBe(`${kind} 100000010`);
  }
  expect(p.read(0xa0000000, 16)).toEqual(new Uint8Array(16));
  expect(faultOf(() => exports['i64.store @ 0'](HIGH + AREA - 3, -1n, 0n))).toBe('write 90003000');
  expect(p.read(HIGH + AREA - 3, 3)).toEqual(new Uint8Array(3));
});

it("follows the process's mappings as they change, and reaches no other process's", async () => {
  const { kernel, p } = await processWithArea();
  const [mine, theirs] = [
    await rewritten(p, accessModule),
    await rewritten(kernel.spawn({ abi: 'wasm32' }), accessModule),
  ];
  const store = (exports) => faultOf(() => exports['i32.store @ 0'](HIGH, 1n, 0n));
  const load = (exports) => faultOf(() => exports['i32.load @ 0'](HIGH, 0n, 0n));
  expect([store(mine), load(theirs), usage(p).shm_rss]).toEqual([undefined, 'read 90000000', 1]);
  expect([kernel.reclaim(9), load(mine), usage(p).shm_rss]).toEqual([1, undefined, 1]);
  p.mprotect(HIGH, PAGE, PROT_READ);
  expect([store(mine), load(mine)]).toEqual(['write 90000000', undefined]);
  p.mprotect(HIGH, PAGE, PROT_NONE);
  expect(load(mine)).toBe('read 90000000');
  mine['i32.load @ 0'](HIGH + PAGE, 0n, 0n);
  p.exit();
  kernel.spawn({ abi: 'wasm32' }).shmat(1, HIGH);
  expect(() => mine['i32.load @ 0'](HIGH + PAGE, 0n, 0n)).toThrow('the process has exited');
});

it('holds a module that imports the accessors itself to the same rules', async () => {
  const { p } = await processWithArea();
  const forged = assemble(`(module
    (func (export "atomically") (import "sysvipc:accessors" "atomically") (param i32 i32 i32 i64 i64) (result i64)))`);
  const { atomically } = (await instantiate(p, forged)).exports;
  p.mprotect(HIGH, PAGE, PROT_READ);
  for (const kind of [44, 255, -1]) expect(faultOf(() => atomically(HIGH, 0, kind, 1n, 1n))).toBe('write 90000000');
  for (const table of [4096, 8192]) expect(faultOf(() => atomically(table, 0, 2, 0n, 0n))).toMatch(/^read/);
  const other = assemble('(module (import "sysvipc:accessors" "bindGuest" (func (param i32 i32))))');
  await expect(instantiate(p, other)).rejects.toThrow(WebAssembly.LinkError);
});

it('waits on a segment until another thread notifies, and wakes one that waits', async () => {
  const { p } = await processWithArea();
  const exports = await rewritten(
    p,
    assemble(`(module (memory 1)
    (func (export "wait") (result i32) (memory.atomic.wait32 (i32.const ${HIGH}) (i32.const 0) (i64.const 30000000000)))
    (func (export "notify") (result i32) (memory.atomic.notify offset=4 (i32.const ${HIGH}) (i32.const 5))))`),
  );
  const bytes = p.view(HIGH, 8);
  const worker = new Worker(
    `const { workerData: words, parentPort } = require('node:worker_threads');
     while (Atomics.notify(words, 0) === 0);
     parentPort.postMessage(Atomics.wait(words, 1, 0, 30000));`,
    { eval: true, workerData: new Int32Array(bytes.buffer, bytes.byteOffset, 2) },
  );
  const message = once(worker, 'message');
  await once(worker, 'online');
  expect(exports.wait()).toBe(0);
  await expect.poll(exports.notify, { timeout: 30_000 }).toBe(1);
  expect(await message).toEqual(['ok']);
});

it('copies, fills and initialises alike, overlapping and across mappings', async () => {
  const ways = await everyWay((await processWithArea()).p, bulkModule);
  const places = [0, 5, PAGE - 7, 2 * PAGE - 50, 2 * PAGE + 1, AREA - 100];
  function compare(action) {
    const [expected, ...others] = ways.map((way) => observe(way, action));
    expect(others).toEqual([expected, expected, expected]);
  }
  for (const length of [0, 1, 7, 256, 257, 5000, -1]) {
    for (const to of places) {
      compare((e, base) => e['memory.fill'](base + to, 0x1234, length));
      compare((e, base) => e['memory.init 0'](base + to, 0, length));
      for (const from of [0, 20, 321, -1]) compare((e, base) => e['memory.init $text'](base + to, from, length));
      for (const from of places) {
        compare((e, base) => e['memory.copy'](base + to, base + from, length));
        compare((e, base) => [e['memory.copy'](101, base + from, length), e['memory.copy'](base + to, 101, length)]);
      }
    }
  }
  for (const { exports } of ways) exports.drop();
  for (const length of [0, 1]) compare((e, base) => e['memory.init $text'](base, 0, length));
});

it("faults a copy that leaves the program's own memory, and keeps that memory below 2 GiB", async () => {
  const exports = await rewritten((await processWithArea()).p, bulkModule);
  expect(faultOf(() => exports['memory.copy'](65530, HIGH, 7))).toBe('write 10000');
  expect(faultOf(() => exports['memory.copy'](HIGH, 0x7ffffff0, 32))).toBe('read 7ffffff0');
  expect([32767, -1, 32766, 0, 1].map((pages) => exports.grow(pages))).toEqual([-1, -1, 1, 32767, -1]);
  exports['memory.fill'](HIGH, 7, 1);
  exports['memory.copy'](0x7ffeffff, HIGH, 1);
  expect(new Uint8Array(exports.memory.buffer).at(-1)).toBe(7);
});
