// A freed page goes to nobody while a thread could still reach it.

import { IPC_RMID } from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, MIB, PAGE, room, start } from '../support/calls.js';
import { assemble } from '../wasi/modules.js';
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

it.each(['makes a call', 'is reaped'])('gives the pages back when their thread %s', async (how) => {
  const { kernel, p: other } = await start();
  const [whole, pages] = [room(other), 10_000];
  const { p, address } = doomedSegment(kernel, pages * PAGE);
  const threads = [0, 1].map(() => hire(kernel, 'linger', { pid: p.pid, program }));
  for (const { arrived } of threads) await arrived();
  p.shmdt(address);
  for (const { result, flags, worker, ticket } of threads) {
    expect([room(other) < whole - pages, kernel.check()]).toEqual([true, []]);
    if (how === 'is reaped') await worker.terminate().then(() => kernel.reap(ticket));
    else expect((Atomics.store(flags, 2, 1), Atomics.notify(flags, 2), await result)).toEqual([]);
  }
  expect(room(other)).toBeGreaterThanOrEqual(pages);
});
