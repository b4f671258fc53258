// What an emulator can pass on as it is: any value of a register, buffers that are partly attached, and memory calls.

import { existsSync, readFileSync } from 'node:fs';
import * as c from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { MEMORY_CALLS } from '../../host/abi/memory-numbers.ts';
import { CREATE, PAGE, start } from '../support/calls.js';
import { describeUnless } from '../support/tools.js';

const THREAD = c.CLONE_VM | c.CLONE_THREAD;
const [MAP_FIXED, MAP_FIXED_NOREPLACE, MADV_HUGEPAGE] = [0x10, 0x100000, 14];
const ONLY = { attachedOnly: true };
const AT = 0x90000000;

/** Two attachments of two pages, with a hole of two between them. */
async function guest(options) {
  const { kernel } = await start();
  const p = kernel.spawn(options);
  const id = p.shmget(0, 2 * PAGE, CREATE);
  for (const at of [AT, AT + 4 * PAGE]) p.shmat(id, at);
  const layout = () =>
    p
      .attachments()
      .map(({ addr, length, prot }) => `${(addr - AT) / PAGE}+${length / PAGE}:${prot}`)
      .join(' ');
  return { kernel, p, id, layout, errno: (result) => (result === -1 ? p.errno : result) };
}

it('takes bigints, signed registers and flags of 64 bits', async () => {
  const { p, id, layout, errno } = await guest();
  const [at, page] = [BigInt(AT), BigInt(PAGE)];
  expect([p.clone(0x100004100).pid, p.clone(17n).pid]).toEqual([p.pid + 1, p.pid + 2]);
  expect([p.mprotect(at, page, 1n), p.munmap(at + page, page), p.madvise(at, page, 0n), p.mlock(at, 1n)]).toEqual([
    0, 0, 0, 0,
  ]);
  expect([layout(), p.attachments(at, -1n).length, p.translate(at)]).toEqual(['0+1:1 4+2:3', 2, p.translate(AT)]);
  expect([p.shmat(id, at + 8n * page, 1n << 40n), p.shmdt(at + 8n * page), p.read(at, 2n).length]).toEqual([
    AT + 8 * PAGE,
    0,
    2,
  ]);
  for (const far of [2 ** 63, 1n << 63n, -(1n << 63n)]) {
    expect([p.attachments(far, PAGE), errno(p.translate(far)), errno(p.munmap(far, PAGE))]).toEqual([
      [],
      c.EFAULT,
      c.EINVAL,
    ]);
    expect([errno(p.mprotect(far, PAGE, 1)), errno(p.mprotect(BigInt(far) + 1n, PAGE, 1))]).toEqual([
      c.ENOMEM,
      c.EINVAL,
    ]);
    expect(() => p.read(far, 1)).toThrow(expect.objectContaining({ code: 'SIGSEGV' }));
  }
  expect([errno(p.mprotect(at, page, (1n << 32n) + 1n)), errno(p.mprotect(at, -1n, 1, ONLY))]).toEqual([
    c.EINVAL,
    c.ENOMEM,
  ]);
  const narrow = await guest({ abi: 'i386' });
  expect([narrow.p.munmap(AT | 0, PAGE), narrow.layout()]).toEqual([0, '1+1:3 4+2:3']);
});

it('moves a message that lies partly in an attachment', async () => {
  const memory = new Uint8Array(32 * PAGE);
  const { p, id } = await guest({ memory });
  const edge = p.shmat(id, 16 * PAGE);
  const [queue, text] = [p.msgget(0, CREATE), Uint8Array.from({ length: 8 }, (_, i) => i + 1)];
  for (const at of [edge - 12, edge + 2 * PAGE - 12, edge - 3]) {
    p.msgsnd(queue, 7, text);
    expect([p.syscall(70, queue, at, 8, 0, 0), p.syscall(69, queue, at, 8, 0)]).toEqual([8, 0]);
    const received = new c.MsgBuf(8);
    expect([p.msgrcv(queue, received), Number(received.mtype), received.mtext]).toEqual([8, 7, text]);
  }
  expect([...memory.subarray(edge + 2 * PAGE, edge + 2 * PAGE + 4), memory[edge]]).toEqual([5, 6, 7, 8, 0]);
});

it('reads at most msgmax bytes of the buffer for MSG_COPY', async () => {
  const { p } = await guest({ uid: 0, memory: new Uint8Array(PAGE) });
  p.writeProc('/proc/sys/kernel/msgmax', '10');
  const copy = (at) => p.syscall(70, p.msgget(0, CREATE), at, 30, 0, c.MSG_COPY | c.IPC_NOWAIT);
  expect([copy(PAGE - 11), copy(PAGE - 9)]).toEqual([-c.ENOMSG, -c.EFAULT]);
});

it.each(['before', 'after', 'never'])(
  "gives a thread that calls exec its leader's id, whose exit is reported %s",
  async (when) => {
    const { kernel, p, id } = await guest();
    const thread = p.clone(THREAD);
    const [pid, tid] = [p.pid, thread.pid];
    if (when === 'before') p.exit();
    thread.exec();
    if (when === 'after') p.exit();
    const ds = new c.ShmidDs();
    thread.shmctl(id, c.IPC_STAT, ds);
    expect([thread.pid, kernel.process(pid) === thread, kernel.process(tid), ds.shm_nattch]).toEqual([
      pid,
      true,
      undefined,
      0,
    ]);
    expect([kernel.spawn({ pid: tid }).pid, kernel.check()]).toEqual([tid, []]);
  },
);

it('passes over holes and unknown advice with attachedOnly', async () => {
  const { p, id, errno } = await guest({ memlock: 4 * PAGE });
  const all = [AT - PAGE, 9 * PAGE];
  expect([errno(p.madvise(...all, c.MADV_DONTFORK)), errno(p.madvise(...all, MADV_HUGEPAGE))]).toEqual([
    c.ENOMEM,
    c.EINVAL,
  ]);
  expect([
    p.madvise(...all, c.MADV_DOFORK, ONLY),
    p.madvise(...all, MADV_HUGEPAGE, ONLY),
    p.fork().attachments().length,
  ]).toEqual([0, 0, 2]);
  expect([errno(p.mlock(...all)), p.mlock(...all, ONLY), p.pageStates(id)]).toEqual([
    c.ENOMEM,
    0,
    ['resident', 'resident'],
  ]);
  expect(errno(p.madvise(AT + 4 * PAGE, PAGE, c.MADV_REMOVE))).toBe(c.EINVAL);
  expect([p.munlock(...all, ONLY), p.madvise(...all, c.MADV_REMOVE, ONLY), p.pageStates(id)]).toEqual([
    0,
    0,
    ['untouched', 'untouched'],
  ]);
});

describe.each(Object.keys(MEMORY_CALLS))('memorySyscall on %s', (abi) => {
  const nr = Object.fromEntries([...MEMORY_CALLS[abi]].map(([number, name]) => [name, number]));

  it("does the attachments' part of each call", async () => {
    const memory = new Uint8Array(PAGE);
    const { p, id, layout } = await guest({ abi, memory });
    const call = (name, ...args) => p.memorySyscall(nr[name], ...args);
    expect([p.memorySyscall(1), p.handlesSyscall(nr.munmap)]).toEqual([-c.ENOSYS, false]);
    expect([
      call('mmap', AT, PAGE, 3, 2),
      call('mmap', AT, PAGE, 3, MAP_FIXED_NOREPLACE),
      call('mmap', AT + 1, PAGE, 3, MAP_FIXED),
    ]).toEqual([0, -c.EEXIST, -c.EINVAL]);
    expect([
      call('mlockall', 1),
      p.pageStates(id)[1],
      call('munlockall'),
      call('madvise', AT, 9 * PAGE, c.MADV_REMOVE),
    ]).toEqual([0, 'resident', 0, 0]);
    expect([call('mlock2', AT, PAGE, 2), call('mlock', AT, PAGE), call('munlock', 0, AT + PAGE)]).toEqual([
      -c.EINVAL,
      0,
      0,
    ]);
    expect([
      call('mprotect', AT - PAGE, 9 * PAGE, 1),
      call('mmap', BigInt(AT + PAGE), 4 * PAGE, 3, MAP_FIXED),
      layout(),
    ]).toEqual([0, 0, '0+1:1 5+1:1']);
    expect([call('mremap', AT, PAGE, PAGE, 3, AT + 8 * PAGE), layout()]).toEqual([AT + 8 * PAGE, '5+1:1 8+1:1']);
    expect([call('mremap', PAGE, PAGE, PAGE, 3, AT + 5 * PAGE), call('mremap', PAGE, PAGE, PAGE, 1), layout()]).toEqual(
      [0, 0, '8+1:1'],
    );
    new Uint32Array(memory.buffer, 8).set([AT, 9 * PAGE, 3, MAP_FIXED]);
    expect([nr.old_mmap ? call('old_mmap', 8) : call('munmap', AT, 9 * PAGE), layout()]).toEqual([0, '']);
  });
});

const HEADERS = {
  x86_64: 'x86_64-linux-gnu/asm/unistd_64.h',
  i386: 'x86_64-linux-gnu/asm/unistd_32.h',
  aarch64: 'asm-generic/unistd.h',
};

describeUnless(
  !existsSync(`/usr/include/${HEADERS.i386}`) && "Linux's headers (apt-get install linux-libc-dev)",
  'the numbers',
  () => {
    it.each(Object.entries(HEADERS))("are those of Linux's headers: %s", (abi, header) => {
      const text = readFileSync(`/usr/include/${header}`, 'utf8');
      const names = abi === 'i386' ? { mmap: 'mmap2', old_mmap: 'mmap' } : {};
      for (const [number, name] of MEMORY_CALLS[abi])
        expect(text).toMatch(new RegExp(`#define __NR(3264)?_${names[name] ?? name} ${number}\\n`));
    });
  },
);
