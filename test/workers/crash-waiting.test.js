// A death at each write of each call on semaphores and queues, with other threads' calls asleep on them.

import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, DOWN, op, UP, valuesOf } from '../support/calls.js';
import { executioner, joinAsMortal, nextKernel } from './mortal.js';

const U = c.SEM_UNDO;
const [SET, IDLE, WIDE] = [0, 1, 2];
const [EMPTY, FULL] = [0, 1];
const text = (byte, length = 8) => new Uint8Array(length).fill(byte);

function permissions(ds, mode) {
  Object.assign(ds.sem_perm ?? ds.msg_perm, { uid: 0, gid: 0, mode });
  return ds;
}

/** The victim thread drives `p`, which outlives it. The survivor's calls sleep. */
async function scene() {
  let now = 1000;
  const clock = () => now;
  const kernel = await nextKernel({ clock });
  const [survivor, driven, sleeper] = [0, 0, 5].map((uid) => kernel.spawn({ uid }));
  for (const count of [3, 1, 70]) survivor.semget(0, count, 0o666);
  survivor.semctl(SET, 0, c.SETALL, Uint16Array.of(2, 1, 0));
  driven.semop(SET, [op(0, -2, U)]);
  for (const queue of [EMPTY, FULL])
    survivor.msgctl(
      survivor.msgget(queue + 1, CREATE),
      c.IPC_SET,
      Object.assign(permissions(new c.MsqidDs(), 0o666), { msg_qbytes: 16 }),
    );
  survivor.msgsnd(FULL, 1, text(1, 16));
  const hermit = kernel.spawn();
  hermit.unshare(c.CLONE_NEWUSER | c.CLONE_NEWIPC);
  hermit.semop(hermit.semget(1, 1, CREATE), [op(0, 1, U)]);
  hermit.msgsnd(hermit.msgget(1, CREATE), 1, text(2));

  const outcomes = [];
  const buffers = [2, 16, 16].map((size) => new c.MsgBuf(size));
  [
    sleeper.semopAsync(SET, [op(0, -1, U)]),
    sleeper.semopAsync(SET, [op(1, 0)]),
    sleeper.semopAsync(SET, [op(0, -1), op(1, -1)]),
    sleeper.msgrcvAsync(EMPTY, buffers[0]),
    sleeper.msgrcvAsync(EMPTY, buffers[1]),
    sleeper.msgrcvAsync(FULL, buffers[2], 3),
    ...[2, 3, 4, 5].map((type) => sleeper.msgsndAsync(FULL, type, text(type))),
  ].forEach((call, i) => call.then((result) => (outcomes[i] = result)));

  const ticket = kernel.share();
  const victim = await joinAsMortal(ticket, { clock });
  now = 2000;
  survivor.semop(IDLE, UP);
  async function state() {
    await new Promise(setImmediate);
    await new Promise(setImmediate);
    const files = ['sem', 'msg'].map((kind) => survivor.readProc(`/proc/sysvipc/${kind}`));
    const values = [SET, IDLE, WIDE].map((id) => valuesOf(survivor, id, 70));
    const seen = JSON.stringify([files, values, outcomes, buffers, sleeper.sleepingCalls(), kernel.check()]);
    // What is left to undo, and the text that is queued, show only now.
    kernel.process(driven.pid)?.exit();
    const queued = new c.MsgBuf(16);
    survivor.msgrcv(FULL, queued, 0, c.IPC_NOWAIT);
    const later = JSON.stringify([queued, [SET, IDLE, WIDE].map((id) => valuesOf(survivor, id, 70))]);
    expect(kernel.check()).toEqual([]);
    kernel.close();
    return seen + later;
  }
  const [p, lone, asleep] = [driven, hermit, sleeper].map(({ pid }) => victim.process(pid));
  return { kernel, survivor, ticket, victim, p, lone, asleep, dieAt: executioner(kernel), state };
}

const many = Array.from({ length: 23 }, (_, i) => op(i, 1, U));
const CALLS = {
  semget: ({ p }) => p.semget(7, 600, CREATE),
  'semop without the lock': ({ p }) => p.semop(IDLE, UP),
  'semop that wakes three': ({ p }) => p.semop(SET, [op(0, 2)]),
  'semop of many': ({ p }) => p.semop(WIDE, many),
  SETVAL: ({ p }) => p.semctl(SET, 0, c.SETVAL, 2),
  SETALL: ({ p }) => p.semctl(WIDE, 0, c.SETALL, new Uint16Array(70).fill(4)),
  'IPC_SET of a set': ({ p }) => p.semctl(SET, 0, c.IPC_SET, permissions(new c.SemidDs(), 0)),
  'IPC_RMID of a set': ({ p }) => p.semctl(SET, 0, c.IPC_RMID),
  'exit with undo': ({ p }) => p.exit(),
  unshare: ({ p }) => p.unshare(c.CLONE_SYSVSEM),
  interrupt: ({ asleep }) => asleep.interrupt(),
  msgget: ({ p }) => p.msgget(7, CREATE),
  'msgsnd to a sleeper': ({ p }) => p.msgsnd(EMPTY, 1, text(9)),
  'msgrcv that wakes senders': ({ p }) => p.msgrcv(FULL, new c.MsgBuf(16)),
  'IPC_SET of a queue': ({ p }) =>
    p.msgctl(FULL, c.IPC_SET, Object.assign(permissions(new c.MsqidDs(), 0o602), { msg_qbytes: 32 })),
  'IPC_RMID of a queue': ({ p }) => p.msgctl(FULL, c.IPC_RMID),
  'the end of a namespace': ({ lone }) => lone.exit(),
};
/** These go to sleep and time out, so whenever they stop, nothing has happened. */
const SLEEPS = {
  'a semop that sleeps': ({ p }) => p.semtimedop(SET, [op(2, -1), op(1, 1)], 0.01),
};

async function stateAfter(action) {
  const s = await scene();
  const stopped = action(s);
  s.kernel.reap(s.ticket);
  return [await s.state(), stopped];
}

it.each(Object.entries({ ...CALLS, ...SLEEPS }))('finishes or undoes %s, wherever it stops', async (name, call) => {
  const [[before], [after]] = [await stateAfter(() => {}), await stateAfter(call)];
  expect(before === after).toBe(name in SLEEPS || name === 'the end of a namespace');
  let write = 0;
  for (let stopped = true, state; stopped;) {
    [state, stopped] = await stateAfter((s) => s.dieAt(++write, () => call(s)));
    expect([before, after], `write ${write}`).toContain(state);
  }
  expect(write).toBeGreaterThan(1);
});

it("passes on a dead thread's lock and its uncollected message, even if the reaper dies too", async () => {
  const states = new Set();
  for (let write = 1, stopped = true; stopped; write++) {
    const s = await scene();
    const dead = s.victim.spawn();
    dead.semop(IDLE, [op(0, -1, U)]);
    // Straight into the kernel, so that nothing collects them.
    const { link, task, serial } = dead.handle;
    link.exports.semopOne(task, serial, IDLE, 0, -1, 0, 2);
    link.exports.msgrcv(task, serial, FULL, 9, 0, 16, 0, 0, 2);
    s.survivor.msgctl(FULL, c.IPC_SET, Object.assign(permissions(new c.MsqidDs(), 0o666), { msg_qbytes: 99 }));
    s.survivor.msgsnd(FULL, 9, text(9));
    const heir = s.survivor.semopAsync(IDLE, DOWN);
    const ticket = s.kernel.share();
    const reaper = await joinAsMortal(ticket, { clock: () => 2000 });
    stopped = s.dieAt(write, () => reaper.reap(s.ticket));
    for (const each of [ticket, s.ticket]) s.kernel.reap(each);
    expect(await heir).toBe(0);
    states.add(await s.state());
  }
  expect([...states]).toEqual([expect.stringContaining('"mtype":9')]);
});
