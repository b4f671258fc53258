// The system calls of semaphores and queues in each ABI. The numbers and offsets here are Linux's, written out.

import * as c from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { CREATE, KEY, queueStat, start } from '../support/calls.js';

const [AT, TIME, BOX] = [256, 512, 600];
const NAMES = ['semget', 'semop', 'semtimedop', 'semctl', 'msgget', 'msgsnd', 'msgrcv', 'msgctl'];
const GENERIC = [190, 193, 192, 191, 186, 189, 188, 187];
const direct = (numbers) => (p) =>
  Object.fromEntries(NAMES.map((name, i) => [name, (...args) => p.syscallAsync(numbers[i] ?? numbers[2], ...args)]));
const multiplexed = (version) => (p, view) => {
  const ipc = (...args) => p.syscallAsync(117, ...args);
  const boxed = (...words) => (words.forEach((word, i) => view.setInt32(BOX + 4 * i, word, true)), BOX);
  return {
    semget: (...args) => ipc(2, ...args),
    semop: (id, ops, count) => ipc(1, id, count, 0, ops),
    semtimedop: (id, ops, count, time) => ipc(4, id, count, 0, ops, time),
    semctl: (id, number, command, argument = 0) => ipc(3, id, number, command, boxed(argument)),
    msgget: (...args) => ipc(13, ...args),
    msgsnd: (id, at, size, flags) => ipc(11, id, size, flags, at),
    msgrcv: (id, at, size, type, flags) =>
      version ? ipc(12 | (1 << 16), id, size, flags, at, type) : ipc(12, id, size, flags, boxed(at, type)),
    msgctl: (id, command, at) => ipc(14, id, command, 0, at),
  };
};

// Of semid_ds: its size, and where sem_ctime and sem_nsems are. Of msqid_ds: its size, msg_cbytes and msg_qbytes.
const NARROW = [64, 44, 52, 88, 60, 68];
const OLD = [44, 20, 40, 56, 44, 48];
const ARM = [299, 298, 420, 300, 303, 301, 302, 304];

// The way in, the bytes of a long and of a time, the flag of a ctl command, and the layouts.
describe.each([
  ['x86_64', '', direct([64, 65, 220, 66, 68, 69, 70, 71]), 8, 8, 0, [104, 64, 80, 120, 72, 88]],
  ['aarch64', '', direct(GENERIC), 8, 8, 0, [88, 56, 64, 120, 72, 88]],
  ['riscv64', '', direct(GENERIC), 8, 8, 0, [88, 56, 64, 120, 72, 88]],
  ['wasm32', '', direct(GENERIC), 4, 8, 0, NARROW],
  ['i386', '', direct([393, undefined, 420, 394, 399, 400, 401, 402]), 4, 8, 0, NARROW],
  ['i386', 'ipc', multiplexed(1), 4, 4, c.IPC_64, NARROW],
  ['i386', 'old ipc', multiplexed(0), 4, 4, 0, OLD],
  ['arm', 'time64', direct(ARM), 4, 8, c.IPC_64, NARROW],
  ['arm', 'old', direct(ARM.with(2, 312)), 4, 4, 0, OLD],
])('%s %s', (abi, _, way, long, timeSize, flag, [semSize, ctime, nsems, msgSize, cbytes, qbytes]) => {
  async function guest() {
    const { kernel } = await start({ clock: () => 77_000 });
    const memory = new Uint8Array(4096);
    const view = new DataView(memory.buffer);
    const p = kernel.spawn({ abi, memory });
    const written = (fill) => (memory.fill(0xaa, AT, TIME), fill().then(() => memory.indexOf(0xaa, AT) - AT));
    return { p, memory, view, written, calls: way(p, view) };
  }

  it('operates on semaphores, sleeps and times out', async () => {
    const { memory, view, written, calls } = await guest();
    const id = await calls.semget(KEY, 2, CREATE);
    new Int16Array(memory.buffer, AT).set([1, -2, 0]);
    const timed = (nanoseconds) => (
      view.setInt32(TIME + timeSize, nanoseconds, true),
      calls.semtimedop(id, AT, 1, TIME)
    );
    expect([await timed(2e6), await timed(1e9), await calls.semop(id, 0, 1)]).toEqual([
      -c.EAGAIN,
      -c.EINVAL,
      -c.EFAULT,
    ]);
    const sleeping = calls.semop(id, AT, 1);
    expect([await calls.semctl(id, 1, c.SETVAL | flag, 5), await sleeping]).toEqual([0, 0]);
    expect([await written(() => calls.semctl(id, 0, c.GETALL | flag, AT)), view.getUint32(AT, true)]).toEqual([
      4,
      3 << 16,
    ]);
    expect(await written(() => calls.semctl(id, 0, c.IPC_STAT | flag, AT))).toBe(semSize);
    expect([0, ctime, nsems].map((at) => view.getUint16(AT + at, true))).toEqual([KEY, 77, 2]);
  });

  it('passes messages, and describes and changes a queue', async () => {
    const { p, memory, view, written, calls } = await guest();
    const id = await calls.msgget(KEY, CREATE);
    const sleeping = calls.msgrcv(id, 1024, 9, -7, 0);
    memory.set([6, ...Array(long - 1).fill(0), 1, 2, 3], AT);
    expect([await calls.msgsnd(id, AT, 3, 0), await sleeping, await calls.msgsnd(id, AT, 2, 0)]).toEqual([0, 3, 0]);
    expect(memory.subarray(1024, 1040)).toEqual(memory.subarray(AT, AT + 16));
    expect(await written(() => calls.msgctl(id, c.IPC_STAT | flag, AT))).toBe(msgSize);
    expect([cbytes, qbytes].map((at) => view.getUint16(AT + at, true))).toEqual([2, 16384]);
    view.setUint16(AT + qbytes, 99, true);
    expect([await calls.msgctl(id, c.IPC_SET | flag, AT), queueStat(p, id).msg_qbytes]).toEqual([0, 99]);
    expect([await calls.msgrcv(id, 4094, 9, 0, 0), queueStat(p, id).msg_qnum]).toEqual([-c.EFAULT, 0]);
  });
});

it("caps the old msqid_ds's counts, and falls back on its long capacity", async () => {
  const { kernel } = await start();
  const memory = new Uint8Array(4096);
  const view = new DataView(memory.buffer);
  const p = kernel.spawn({ uid: 0, abi: 'arm', memory });
  const id = p.msgget(0, CREATE);
  p.syscall(304, id, c.IPC_STAT, AT);
  view.setUint16(AT + 48, 0, true);
  view.setUint32(AT + 40, 100_000, true);
  expect([p.syscall(304, id, c.IPC_SET, AT), p.syscall(304, id, c.IPC_STAT, AT)]).toEqual([0, 0]);
  expect([view.getUint16(AT + 48, true), view.getUint32(AT + 40, true)]).toEqual([65535, 100_000]);
  const i386 = kernel.spawn({ abi: 'i386', memory });
  expect([i386.syscall(117, 3, id, 0, c.GETVAL, 0), i386.syscall(117, 12, id, 0, 0, 0)]).toEqual([
    -c.EINVAL,
    -c.EINVAL,
  ]);
});
