import * as c from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { CREATE, KEY, MIB, outcome, PAGE, queueStat, room, start } from '../support/calls.js';
import { runToEnd } from '../support/command.js';
import { root } from '../support/tools.js';

async function withQueue(options) {
  const { kernel, p } = await start(options);
  return { kernel, p, id: p.msgget(KEY, CREATE), buf: new c.MsgBuf(8192) };
}

describe('what real users do', () => {
  it('fakeroot', async () => {
    const { p, id, buf } = await withQueue();
    const daemon = p.fork();
    const receiving = daemon.msgrcvAsync(id, buf);
    p.msgsnd(id, 1, new Uint8Array(1000).fill(3));
    expect([await receiving, buf.mtype, buf.mtext[999], buf.mtext[1000]]).toEqual([1000, 1, 3, 0]);
    expect(queueStat(p, id)).toMatchObject({ msg_qnum: 0, msg_lspid: p.pid, msg_lrpid: daemon.pid });
  });

  it('a sandbox that misread negative types', async () => {
    const { p, id, buf } = await withQueue();
    for (const type of [6, 5]) p.msgsnd(id, type, new Uint8Array(1));
    const receive = () => outcome(p, p.msgrcv(id, buf, -5, c.IPC_NOWAIT));
    expect([receive(), buf.mtype, receive()]).toEqual([1, 5, 'ENOMSG']);
  });
});

it('keeps a type whole, as a number wherever that is exact', async () => {
  const { p, id, buf } = await withQueue();
  for (const type of [7n, 2 ** 31, 2 ** 53 - 1, 2n ** 53n + 1n, 2n ** 63n - 1n]) {
    p.msgsnd(id, type, new Uint8Array(0));
    expect([p.msgrcv(id, buf, type), buf.mtype]).toEqual([0, type < 2 ** 53 ? Number(type) : type]);
  }
  for (const type of [0, -1, 1.5, 2 ** 63, 2n ** 63n, '1'])
    expect(outcome(p, p.msgsnd(id, type, buf.mtext))).toBe('EINVAL');
  expect(() => p.msgsnd(id, 1, 'text')).toThrow(/Uint8Array/);
  expect(() => p.msgrcv(id, new Uint8Array(1))).toThrow(/MsgBuf/);
});

it('carries every length intact, also from and to a segment', async () => {
  const { p, id } = await withQueue();
  const { bytes } = c.createSegment(p, { size: 20_000 });
  bytes.forEach((_, i) => (bytes[i] = i * 7));
  for (const length of [0, 1, 3, 39, 40, 41, 256, 257, 1000, 1001, 4008, 4009, 8192]) {
    const buf = new c.MsgBuf(bytes.fill(0, 10_000).subarray(10_001));
    p.msgsnd(id, 1, bytes.subarray(3, 3 + length));
    expect(p.msgrcv(id, buf)).toBe(length);
    expect(Buffer.compare(buf.mtext.subarray(0, length + 1), Uint8Array.of(...bytes.subarray(3, 3 + length), 0))).toBe(
      0,
    );
  }
});

it('copies a message when it is sent, even if it has to wait', async () => {
  const { p, id, buf } = await withQueue();
  const text = new Uint8Array(8192);
  const sends = [1, 2, 3].map((byte) => p.msgsndAsync(id, 1, text.fill(byte)));
  text.fill(9);
  expect([1, 2, 3].map(() => p.msgrcv(id, buf) && buf.mtext[8191])).toEqual([1, 2, 3]);
  expect(await Promise.all(sends)).toEqual([0, 0, 0]);
});

it("lets go of the lock if a sleeping receiver's buffer has been detached", async () => {
  const { p, id, buf } = await withQueue();
  const receiving = p.msgrcvAsync(id, buf);
  structuredClone(buf.mtext, { transfer: [buf.mtext.buffer] });
  expect([p.msgsnd(id, 1, new Uint8Array(9)), await receiving, queueStat(p, id).msg_qnum]).toEqual([0, 9, 0]);
});

it("reaches Linux's default limits, gives all the memory back, and leaves no text in it", async () => {
  const { kernel, p } = await start({ maxBytes: 16 * MIB });
  const before = room(p);
  const ids = Array.from({ length: 32000 }, () => p.msgget(0, CREATE));
  let sent = 0;
  while (p.msgsnd(0, 1, Uint8Array.of(7), c.IPC_NOWAIT) === 0) sent++;
  const info = new c.MsgInfo();
  expect([sent, p.errno, outcome(p, p.msgget(0, CREATE)), p.msgctl(0, c.MSG_INFO, info)]).toEqual([
    16384,
    c.EAGAIN,
    'ENOSPC',
    31999,
  ]);
  expect([info, kernel.check()]).toMatchObject([{ msgpool: 32000, msgmap: 16384, msgtql: 16384, msgseg: 65535 }, []]);
  for (const id of ids) p.msgctl(id, c.IPC_RMID);
  expect(c.createSegment(p, { size: before * PAGE }).bytes.some(Boolean)).toBe(false);
});

it.each([
  ['with', ''],
  ['without', 'delete Atomics.waitAsync;'],
])('keeps Node alive while a call is pending, and no longer, %s waitAsync', (_, preamble) => {
  const code = `${preamble} const c = await import('sysvipc-wasm'); const { Worker } = await import('node:worker_threads');
    const kernel = await c.createKernel();
    const queue = c.createQueue(kernel.spawn());
    const sender = "import('sysvipc-wasm').then(async (c) => (await c.joinKernel(require('worker_threads').workerData)).spawn().msgsnd(0, 1, Buffer.from('late')))";
    new Worker(sender, { eval: true, execArgv: [], workerData: kernel.share() }).unref();
    console.log(String(Buffer.from((await queue.receive()).bytes)));`;
  expect(runToEnd(process.execPath, ['--input-type=module', '-e', code], { cwd: root })).toEqual({
    status: 0,
    stdout: 'late\n',
    stderr: '',
  });
});

it('ends a semop for a stop, and asks for msgrcv to be made again', async () => {
  const { p } = await start();
  const calls = [
    p.semopAsync(p.semget(0, 1, CREATE), [{ sem_num: 0, sem_op: -1 }]),
    p.msgrcvAsync(p.msgget(0, CREATE), new c.MsgBuf(1)),
  ];
  p.interrupt({ stop: true });
  expect(await Promise.all(calls)).toEqual([-c.EINTR, -514]);
});
