// A runtime's calls get copies of what lies in segments, in memory that is not the program's.

import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { compile } from 'sysvipc-wasm/wasi';
import { expect, it } from 'vitest';
import { assemble, HIGH, processWithArea, rewritten } from '../passes/modules.js';

const PAGES = 65536;
const ENOMEM = 48;

const program = (memory, more = '') =>
  assemble(`(module
    (import "wasi_snapshot_preview1" "random_get" (func $random (param i32 i32) (result i32))) ${memory} ${more}
    (export "memory" (memory 0))
    (func (export "call") (param i32) (result i32) (call $random (i32.const ${HIGH}) (local.get 0)))
    (func (export "size") (result i32) (memory.size))
    (func (export "grow") (param i32) (result i32) (memory.grow (local.get 0))))`);

const STACK = '(global (export "stack") (mut i32) (i32.const 20000))';
const imported = (limits) => `(import "env" "memory" (memory ${limits}))`;

async function load(bytes, memory, during) {
  const { p } = await processWithArea();
  const random_get = (at, length) => {
    new Uint8Array(exports.memory.buffer).fill(7, at, at + length);
    during?.(exports, at);
  };
  const exports = await rewritten(p, bytes, { env: { memory }, wasi_snapshot_preview1: { random_get } });
  return { p, ...exports };
}

it.each([
  ['a memory that cannot grow', '(memory 1 1)', ''],
  ['an imported memory that cannot grow', imported('1 1'), STACK, { initial: 1, maximum: 1 }],
  ['a shared memory that cannot grow', imported('1 1 shared'), STACK, { initial: 1, maximum: 1, shared: true }],
  ['a shared memory and no stack', imported('1 9 shared'), '', { initial: 1, maximum: 9, shared: true }],
])('leaves alone what a handler reads and writes during a call, with %s', async (_, declaration, stack, limits) => {
  const live = (memory) => [
    new Uint8Array(memory.buffer, 0, 8000),
    new Uint8Array(memory.buffer, 20000, PAGES - 20000),
  ];
  const seen = [];
  const { p, call, memory } = await load(
    program(declaration, stack),
    limits && new WebAssembly.Memory(limits),
    (exports, at) => {
      seen.push(
        live(exports.memory).every((part) => part.every((byte) => byte === 0)),
        (exports.stack?.value ?? 0) <= at,
      );
      live(exports.memory)[0][100] = 1;
    },
  );
  expect([call(5000), seen, live(memory)[0][100]]).toEqual([0, [true, true], 1]);
  expect([...p.read(HIGH + 4999, 2)]).toEqual([7, 0]);
});

it('has ENOMEM for a memory with no room at all', async () => {
  const { call } = await load(program(imported('1 1')), new WebAssembly.Memory({ initial: 1, maximum: 1 }));
  expect(call(1)).toBe(ENOMEM);
});

it('does not show the program the pages that it adds, and hands them over as new', async () => {
  const { call, size, grow, memory } = await load(program('(memory 1 3)'));
  expect([call(9000), size(), grow(3), grow(0), grow(1), size()]).toEqual([0, 1, -1, 1, 1, 2]);
  expect(new Uint8Array(memory.buffer).includes(7)).toBe(false);
  expect([call(9000), grow(1), call(9000), grow(1), size()]).toEqual([0, 2, 0, -1, 3]);
});

it('gives other pages to a handler that grows the memory during a call', async () => {
  let given, lent;
  const { call } = await load(program('(memory 1)'), undefined, ({ grow }, at) => ([given, lent] = [grow(1), at]));
  expect([call(100), lent, given]).toEqual([0, PAGES, 2]);
});

/** A host for wasi-threads. Each thread is a clone of the process. `fd_write` notes any byte that it did not expect. */
const HOST = `const { Worker, workerData, parentPort } = require('node:worker_threads');
  (async () => {
    const [{ joinKernel, CLONE_VM, CLONE_THREAD, CLONE_SYSVSEM }, { instantiate }] =
      await Promise.all([import('sysvipc-wasm'), import('sysvipc-wasm/wasi')]);
    const { ticket, pid, module, memory, id } = workerData;
    const thread = (await joinKernel(ticket)).process(pid).clone(CLONE_VM | CLONE_THREAD | CLONE_SYSVSEM);
    const words = new Uint32Array(memory.buffer), seen = new Set();
    const fd_write = (fd, list, count, written) => void (seen.add(words[words[list / 4] / 4]), words[written / 4] = 4);
    const { exports } = await instantiate(thread, module, { env: { memory }, wasi_snapshot_preview1: { fd_write } });
    exports.wasi_thread_start(id, 20000 * id);
    parentPort.postMessage([...seen]);
  })();`;

const THREADED = `(module (import "sysvipc" "getpid" (func $getpid (result i32)))
  (import "wasi_snapshot_preview1" "fd_write" (func $write (param i32 i32 i32 i32) (result i32)))
  ${imported('1 1 shared')} (global $stack (mut i32) (i32.const 0))
  (func (export "wasi_thread_start") (param $id i32) (param $top i32) (local $mine i32) (local $turn i32)
    (global.set $stack (local.get $top))
    (local.set $mine (i32.add (i32.const ${HIGH}) (i32.mul (local.get $id) (i32.const 64))))
    (i32.store (local.get $mine) (i32.add (i32.mul (call $getpid) (i32.const 100)) (local.get $id)))
    (i32.store (local.get $top) (local.get $mine))
    (i32.store offset=4 (local.get $top) (i32.const 4))
    (loop $again
      (drop (call $write (i32.const 1) (local.get $top) (i32.const 1) (i32.add (local.get $top) (i32.const 8))))
      (drop (i32.atomic.rmw.add (i32.const 16) (i32.const 1)))
      (drop (i32.atomic.rmw.add (i32.const ${HIGH}) (i32.const 1)))
      (br_if $again (i32.lt_u (local.tee $turn (i32.add (local.get $turn) (i32.const 1))) (i32.const 20000))))))`;

it('serves the threads of a wasi-threads program at once', async () => {
  const { kernel, p } = await processWithArea();
  const shared = {
    pid: p.pid,
    module: await compile(assemble(THREADED)),
    memory: new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }),
  };
  const seen = [1, 2].map(async (id) => {
    const worker = new Worker(HOST, { eval: true, workerData: { ...shared, id, ticket: kernel.share() } });
    return (await once(worker, 'message'))[0];
  });
  expect(await Promise.all(seen)).toEqual([[100 * p.pid + 1], [100 * p.pid + 2]]);
  expect([new Uint32Array(shared.memory.buffer)[4], new Uint32Array(p.read(HIGH, 4).buffer)[0]]).toEqual([
    40000, 40000,
  ]);
});
