// A freed page goes to nobody while a thread could still reach it.

import { IPC_RMID } from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, MIB, PAGE, room, start } from '../support/calls.js';
import { assemble } from '../passes/modules.js';
import { hire } from './hire.js';

const program = assemble(`(module (import "sysvipc" "shmdt" (func (param i32) (result i32))) (memory 1)
  (func (export "fill") (param i32 i32) (memory.fill (local.get 0) (i32.const 1) (local.get 1))))`);

function doomedSegment(kernel, size) {
  const p = kernel.spawn({ abi: 'wasm32' });
  const id = p.shmget(0, size, CREATE);
  const address = p.shmat(id);
  p.shmctl(id, IPC_RMID);
  return { p, address };
}

it.each([
  ['a program', 'exit', program],
  ['a program', 'shmdt', program],
  ['write', 'exit', undefined],
])('lets no store of %s land in a new segment after %s in another thread', async (_, change, program) => {
  const size = 48 * MIB;
  const { kernel, p: next } = await start({ maxBytes: 128 * MIB });
  for (let round = 0; round < 3; round++) {
    const { p, address } = doomedSegment(kernel, size);
    const { result, arrived, worker, ticket } = hire(kernel, 'flood', { pid: p.pid, address, size, program });
    await arrived();
    p[change](address);
    const id = next.shmget(0, size, CREATE);
    expect([await result, kernel.check()]).toEqual([change === 'exit' ? 'ERR_PROCESS_EXITED' : 'SIGSEGV', []]);
    const at = next.shmat(id);
    expect(Buffer.from(next.read(at, size)).indexOf(1)).toBe(-1);
    next.shmdt(at);
    next.shmctl(id, IPC_RMID);
    await kernel.watch(worker, ticket);
  }
});

/** Each function first stores into the segment. The table leads past the wrappers of the exports. */
const lingering = assemble(`(module (import "sysvipc" "shmdt" (func (param i32) (result i32)))
  (import "host" "wait" (func $wait)) (import "host" "arrive" (func $arrive))
  (memory 1 1 shared) (table (export "table") funcref (elem $touch))
  (func $touch (param i32) (i32.store (local.get 0) (i32.const 1)) (i32.store (local.get 0) (i32.const 2)))
  (func (export "has returned") (param i32) (call $touch (local.get 0)))
  (func (export "blocks in an import") (param i32) (call $touch (local.get 0)) (call $wait))
  (func (export "waits on its own memory") (param i32) (call $arrive) (call $touch (local.get 0))
    (drop (memory.atomic.wait32 (i32.const 0) (i32.const 0) (i64.const -1))))
  (func (export "spins") (param i32) (call $arrive) (call $touch (local.get 0)) (loop (br 0)))
  (func (export "works on another segment") (param i32) (call $arrive) (call $touch (local.get 0))
    (loop (call $touch (i32.const 0x90000000)) (br 0))))`);

const AWAY = [
  ...['has returned', 'blocks in an import', 'waits on its own memory', 'works on another segment'],
  ...['sleeps in a call', 'is back in its event loop'],
];

async function linger(kernel, p, address, how) {
  const thread = hire(kernel, 'linger', { pid: p.pid, address, program: lingering, how });
  thread.result.catch(() => undefined);
  await thread.arrived();
  const word = new Int32Array(kernel.memory.buffer, p.translate(address), 1);
  await expect.poll(() => Atomics.load(word, 0), { timeout: 30_000 }).toBe(2);
  Atomics.store(word, 0, 0);
  return () => thread.worker.terminate().then(() => kernel.reap(thread.ticket));
}

it.each(AWAY)('gives the pages back at once if their thread %s', async (how) => {
  const { kernel, p: other } = await start();
  const { p, address } = doomedSegment(kernel, 10_000 * PAGE);
  p.shmat(p.shmget(0, PAGE, CREATE), 0x90000000);
  p.semget(1, 1, CREATE);
  const kill = await linger(kernel, p, address, how);
  p.shmdt(address);
  await expect.poll(() => room(other), { timeout: 30_000 }).toBeGreaterThan(9_990);
  await kill();
});

it('gives the pages back if the program was started in a full kernel', async () => {
  const { kernel, p: other } = await start();
  const { p, address } = doomedSegment(kernel, room(other) * PAGE);
  const kill = await linger(kernel, p, address, 'spins');
  p.exit();
  await expect.poll(() => room(other), { timeout: 30_000 }).toBeGreaterThanOrEqual(10_000);
  await kill();
});

it('lets a thread that spins hold only what it has used, until it is reaped', async () => {
  const { kernel, p: other } = await start();
  const { p, address } = doomedSegment(kernel, 10_000 * PAGE);
  const kill = await linger(kernel, p, address, 'spins');
  p.shmdt(address);
  const left = room(other);
  for (let round = 0; round < 20; round++) {
    const id = p.shmget(0, left * PAGE, CREATE);
    expect([p.shmdt(p.shmat(id)), p.shmctl(id, IPC_RMID)]).toEqual([0, 0]);
  }
  expect([left < 10_000, kernel.check()]).toEqual([true, []]);
  await kill();
  expect(room(other)).toBeGreaterThanOrEqual(10_000);
});

it('has all its room after a hundred times its size has passed threads of every kind', async () => {
  const { kernel, p: other } = await start({ maxBytes: 16 * MIB });
  const [whole, p, size] = [room(other), kernel.spawn({ abi: 'wasm32' }), 2 * MIB];
  const attach = (bytes, at) => {
    const id = p.shmget(0, bytes, CREATE);
    const address = p.shmat(id, at);
    expect(p.shmctl(id, IPC_RMID)).toBe(0);
    return address;
  };
  const kills = [];
  attach(PAGE, 0x90000000);
  for (let round = 0; round < (100 * 16 * MIB) / size; round++) {
    const address = attach(size);
    const how = round % 100 === 0 && [...AWAY, 'spins', 'spins'][round / 100];
    if (how) kills.push(await linger(kernel, p, address, how));
    else p.write(address, new Uint8Array(1));
    p.shmdt(address);
    if (round === 650) await kills.pop()();
  }
  for (const kill of kills) await kill();
  p.semctl(p.semget(1, 0, 0), 0, IPC_RMID);
  p.exit();
  expect(room(other)).toBe(whole);
});
