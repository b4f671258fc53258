// The engine's stack can run out at any point of a call. The kernel stays whole, and unlocked for every thread.

import * as c from 'sysvipc-wasm';
import { instantiate } from 'sysvipc-wasm/wasi';
import { expect, it } from 'vitest';
import { CREATE, DOWN, PAGE, queueStat, start } from '../support/calls.js';
import { assemble } from '../passes/modules.js';

/** Tries `action` at each depth on the way back from the end of the stack, until it has worked 50 times. */
function atEveryDepth(action) {
  let [failures, successes] = [0, 0];
  (function descend() {
    try {
      descend();
    } catch {
      // This is the end of the stack.
    }
    try {
      if (successes < 50) successes += Number((action(), true));
    } catch {
      failures++;
    }
  })();
  return failures;
}

async function withSecondThread() {
  const { kernel, p } = await start({ lockTimeout: 100 });
  return { kernel, p, second: await c.joinKernel(kernel.share(), { lockTimeout: 100 }) };
}

it('loses and repeats no message', async () => {
  const { p, second } = await withSecondThread();
  const [id, text, buffer] = [p.msgget(0, CREATE), new Uint8Array(200).fill(7), new c.MsgBuf(200)];
  let [sent, received] = [0, 0];
  const send = () => p.msgsnd(id, 1, text, c.IPC_NOWAIT) === 0 && sent++;
  const receive = () => p.msgrcv(id, buffer, 0, c.IPC_NOWAIT) === 200 && received++;
  for (let round = 0; round < 20; round++) {
    for (const action of [send, receive]) {
      action();
      expect(atEveryDepth(action)).toBeGreaterThan(0);
      expect([second.check(), queueStat(p, id).msg_qnum]).toEqual([[], sent - received]);
    }
  }
});

it('leaves no call asleep', async () => {
  const { p, second } = await withSecondThread();
  const id = p.semget(0, 1, CREATE);
  p.semtimedop(id, DOWN, 0.01);
  expect(atEveryDepth(() => p.semtimedop(id, DOWN, 0.01))).toBeGreaterThan(0);
  await null;
  expect([p.sleepingCalls(), p.semctl(id, 0, c.GETNCNT), second.check()]).toEqual([[], 0, []]);
});

it("holds for a program's page faults, which no JavaScript calls", async () => {
  const { kernel, second } = await withSecondThread();
  const p = kernel.spawn({ abi: 'wasm32' });
  const { exports } = await instantiate(
    p,
    assemble(`(module (import "sysvipc" "shmdt" (func (param i32) (result i32))) (memory 1)
      (func (export "poke") (param i32) (i32.store (local.get 0) (i32.const 1))))`),
  );
  const address = p.shmat(p.shmget(0, 4096 * PAGE, CREATE));
  for (let page = 0, round = 0; round < 20; round++) {
    atEveryDepth(() => (exports.poke(address + page * PAGE), page++));
    expect(second.check()).toEqual([]);
  }
});
