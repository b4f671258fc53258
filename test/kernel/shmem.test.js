// Shared memory objects and futexes: what the traces against Linux cannot show.

import * as c from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { CREATE, MIB, outcome, PAGE, room, start, usage, withCode } from '../support/calls.js';
import { hire, hireAll } from '../workers/hire.js';

const RW = c.PROT_READ | c.PROT_WRITE;
const NEW = c.O_RDWR | c.O_CREAT;
const OWN = c.MAP_PRIVATE | c.MAP_ANONYMOUS;

describe('names', () => {
  it("get glibc's errno for each length", async () => {
    const { p } = await start();
    const errors = [255, 256, 259, 260, 9000].map((length) => {
      const name = 'n'.repeat(length);
      return [outcome(p, p.shmOpen(name, c.O_RDWR)), outcome(p, p.shmUnlink(name))].join(' ');
    });
    expect(errors).toEqual([
      'ENOENT ENOENT',
      ...Array(2).fill('ENAMETOOLONG ENAMETOOLONG'),
      ...Array(2).fill('EINVAL ENOENT'),
    ]);
    expect(['.', '/..', 'a\0b', '\ud800'].map((name) => outcome(p, p.shmOpen(name, NEW)))).toEqual(
      Array(4).fill('EINVAL'),
    );
    expect([249, 250].map((length) => outcome(p, p.memfdCreate('/'.repeat(length))))).toEqual([0, 'EINVAL']);
    expect(() => p.shmOpen(5, NEW)).toThrow('name must be');
  });

  it('are the same in every IPC namespace, and count in no System V total', async () => {
    const { kernel, p } = await start();
    c.createSharedMemory(p, { name: 'é', size: PAGE }).bytes[0] = 5;
    const hermit = kernel.spawn();
    hermit.unshare(c.CLONE_NEWUSER | c.CLONE_NEWIPC);
    expect([c.openSharedMemory(hermit, { name: '/é' }).bytes[0], hermit.shmList()[0].name]).toEqual([5, '/é']);
    expect([usage(p), p.shmget(0, 1, CREATE)]).toEqual([new c.ShmUsage(), 0]);
  });
});

describe('memory', () => {
  it('is an errno when it runs out, and all comes back', async () => {
    const { kernel, p } = await start({ maxBytes: 2 * MIB });
    const [empty, q] = [room(p), kernel.spawn()];
    const handle = q.memfdCreate('large');
    expect([q.ftruncate(handle, 2 ** 40), outcome(q, q.ftruncate(handle, 2 ** 44))]).toEqual([0, 'EFBIG']);
    expect(outcome(q, q.mmap(0, 4 * MIB, RW, c.MAP_SHARED, handle))).toBe('ENOMEM');
    expect(outcome(q, q.pwrite(handle, new Uint8Array(4 * MIB), 0))).toBe('ENOSPC');
    q.write(q.mmap(0, MIB, RW, OWN), Uint8Array.of(1));
    expect([q.clone(0), c.errnoName(q.errno)]).toEqual([null, 'ENOMEM']);
    expect(() => q.fork()).toThrow(withCode('ERR_OUT_OF_MEMORY'));
    let names = 0;
    while (q.shmOpen(`/${names}`, NEW) >= 0) names++;
    expect([c.errnoName(q.errno), names > 500, kernel.check()]).toEqual(['ENOSPC', true, []]);
    while (names > 0) q.shmUnlink(`/${--names}`);
    q.exit();
    expect(room(p)).toBe(empty);
  });

  it('is not taken by a reservation, or kept past the end', async () => {
    const { p } = await start({ maxBytes: 16 * MIB });
    const handle = p.shmOpen('/a', NEW);
    const reserved = p.mmap(0, 2 ** 40, c.PROT_NONE, OWN);
    p.mmap(0, 2 ** 30, c.PROT_NONE, c.MAP_SHARED, handle);
    const before = room(p);
    p.munmap(p.mmap(0, 8 * MIB, RW, c.MAP_SHARED, handle), 8 * MIB);
    p.pwrite(handle, new Uint8Array(8 * MIB), 0);
    p.ftruncate(handle, 0);
    expect([before > 3000, room(p)]).toEqual([true, before]);
    expect([outcome(p, p.mprotect(reserved, 2 ** 40, RW)), p.mprotect(reserved + 2 ** 39, PAGE, RW)]).toEqual([
      'ENOMEM',
      0,
    ]);
    expect([...p.read(reserved + 2 ** 39, 1)]).toEqual([0]);
  });

  it('gives a process 65,536 handles', async () => {
    const { p } = await start();
    let last = p.memfdCreate('a');
    for (let next; (next = p.dup(0)) >= 0;) last = next;
    expect([last, c.errnoName(p.errno), p.fork().fstat(last).st_ino]).toEqual([65535, 'EMFILE', 1]);
  });
});

it('shares handles between threads, and closes the marked ones at exec', async () => {
  const { p } = await start();
  const thread = p.clone(c.CLONE_VM | c.CLONE_THREAD);
  const handles = [
    thread.shmOpen('/a', NEW),
    thread.memfdCreate('b', c.MFD_CLOEXEC),
    thread.memfdCreate('c'),
    thread.dup(0),
  ];
  thread.exit();
  p.exec();
  expect(handles.map((handle) => p.fstat(handle) !== null)).toEqual([false, false, true, true]);
});

it('makes a private mapping of an object a copy, which ends where the object did', async () => {
  const { p } = await start();
  const memory = c.createSharedMemory(p, { size: 10 });
  memory.bytes.fill(1);
  const at = p.mmap(0, 2 * PAGE, RW, c.MAP_PRIVATE, memory.handle);
  p.write(at, Uint8Array.of(2));
  expect([...p.fork().read(at, 2), memory.bytes[0]]).toEqual([2, 1, 1]);
  expect(() => p.read(at + PAGE, 1)).toThrow(withCode('SIGBUS'));
});

it("keeps an emulator's page table right as an object grows and shrinks, in any thread", async () => {
  const { kernel, p } = await start();
  const table = new Map();
  const pages = ({ addr, length }) => Array.from({ length: length / PAGE }, (_, i) => addr / PAGE + i);
  const addressSpace = {
    place: ({ addr, fixed }) => (fixed ? addr : 16 * PAGE),
    map: (piece) =>
      pages(piece).forEach(
        (page, i) => (
          expect(table.has(page)).toBe(false),
          table.set(page, piece.memoryOffset < 0 ? -1 : piece.memoryOffset + i * PAGE)
        ),
      ),
    unmap: (piece) => pages(piece).forEach((page) => expect(table.delete(page)).toBe(true)),
  };
  const guest = kernel.spawn({ addressSpace });
  const memory = c.createSharedMemory(p, { name: '/words', size: PAGE });
  const at = guest.mmap(0, 3 * PAGE, RW, c.MAP_SHARED, guest.dup(memory.handle, p));
  const known = () => [0, 1, 2].map((i) => table.get(16 + i));
  const real = () => [0, 1, 2].map((i) => guest.translate(at + i * PAGE));
  for (const size of [3 * PAGE, 0, PAGE + 1]) {
    memory.resize(size);
    expect(known()).toEqual(real());
  }
  await hire(kernel, 'resize', { size: 1 }).result;
  // The emulator has not heard, and stores past the end.
  new Uint8Array(kernel.memory.buffer)[known()[1]] = 7;
  expect([guest.forward(39), known()]).toEqual([undefined, real()]);
  await hire(kernel, 'resize', { size: 2 * PAGE }).result;
  expect([guest.followResizes(), guest.followResizes(), known(), memory.bytes[PAGE]]).toEqual([true, false, real(), 0]);
  guest.exit();
  expect(table.size).toBe(0);
});

describe('forward', () => {
  it.each([
    ['x86_64', { mmap: 9, mprotect: 10, munmap: 11, msync: 26, futex: 202, shmget: 29 }],
    ['i386', { mmap: 192, mprotect: 125, munmap: 91, msync: 144, futex: 422, shmget: 395 }],
    ['arm', { mmap: 192, mprotect: 125, munmap: 91, msync: 144, futex: 422, shmget: 307 }],
    ['riscv64', { mmap: 222, mprotect: 226, munmap: 215, msync: 227, futex: 98, shmget: 194 }],
  ])("takes what is the library's in %s, and leaves the rest", async (abi, nr) => {
    const { kernel } = await start();
    const memory = new BigInt64Array(8);
    const p = kernel.spawn({ abi, memory: new Uint8Array(memory.buffer), monotonic: () => 5000 });
    const at = p.forward(nr.mmap, 0, 2 * PAGE, RW, c.MAP_SHARED | c.MAP_ANONYMOUS, -1, 0);
    const yours = [
      [1, 1],
      [nr.mmap, 0, PAGE, RW, OWN],
      [nr.munmap, PAGE, 1],
      [nr.futex, 8, c.FUTEX_WAKE, 1],
      [nr.mprotect, at, 9 * PAGE, 1],
    ];
    expect(yours.map((call) => p.forward(...call))).toEqual(yours.map(() => undefined));
    expect([
      p.attachments()[0].prot,
      p.forward(nr.mprotect, at, 1, RW),
      p.forward(nr.msync, at, 9, 4),
      p.forward(nr.shmget, 0, 1, 0),
    ]).toEqual([1, 0, 0, 0]);
    memory.set([5n, 20_000_000n], 1);
    const started = performance.now();
    expect(await p.forwardAsync(nr.futex, at, c.FUTEX_WAIT_BITSET, 0, 8, 0, -1)).toBe(-c.ETIMEDOUT);
    expect(performance.now() - started).toBeGreaterThan(19);
    const sleeping = p.forwardAsync(nr.futex, at, c.FUTEX_WAIT, 0, 8);
    expect([p.fork().forward(nr.futex, at, c.FUTEX_WAKE, 1), await sleeping]).toEqual([1, 0]);
    expect([p.forward(nr.munmap, at, 2 * PAGE), p.attachments()]).toEqual([0, []]);
  });
});

describe('a futex', () => {
  it('times out, is aborted and is interrupted', async () => {
    const { p } = await start();
    const at = p.shmat(p.shmget(0, 1, CREATE));
    const deadline = [c.FUTEX_WAIT_BITSET | c.FUTEX_CLOCK_REALTIME, 0, Date.now() + 5, 0, -1];
    expect([outcome(p, p.futex(at, c.FUTEX_WAIT, 0, 2)), outcome(p, p.futex(at, ...deadline))]).toEqual([
      'ETIMEDOUT',
      'ETIMEDOUT',
    ]);
    expect([-1, NaN, '1'].map((timeout) => outcome(p, p.futex(at, c.FUTEX_WAIT, 0, timeout)))).toEqual(
      Array(3).fill('EINVAL'),
    );
    expect(await p.futexAsync(at, c.FUTEX_WAIT, 0, null, 0, 0, { signal: AbortSignal.timeout(1) })).toBe(-c.EINTR);
    const sleeping = p.futexAsync(at, c.FUTEX_WAIT, 0);
    expect(p.sleepingCalls()).toEqual([{ call: 'futex', id: 0, address: at }]);
    p.interrupt({ stop: true });
    expect(await sleeping).toBe(-c.ERESTARTNOHAND);
  });

  it('is not woken through a later segment in the same pages', async () => {
    const { p } = await start();
    const id = p.shmget(0, 1, CREATE);
    const sleeping = p.futexAsync(p.shmat(id, MIB), c.FUTEX_WAIT, 0, 20);
    [p.shmdt(MIB), p.shmctl(id, c.IPC_RMID)].join();
    expect([p.futex(p.shmat(p.shmget(0, 1, CREATE), MIB), c.FUTEX_WAKE, 1), await sleeping]).toEqual([0, -c.ETIMEDOUT]);
  });

  it('makes a lock that loses no wake-up between workers', async () => {
    const { kernel, p } = await start();
    const { bytes } = c.createSharedMemory(p, { name: '/words', size: 8 });
    await hireAll(kernel, 'futexLock', Array(3).fill({ rounds: 40_000 }));
    expect(new Int32Array(bytes.buffer, bytes.byteOffset, 2)[1]).toBe(120_000);
  });
});

describe('SharedMemory', () => {
  it('follows its growth up to maxSize, and beyond that says what to do', async () => {
    const { kernel, p } = await start();
    const memory = c.createSharedMemory(p, { name: '/a', size: 1, maxSize: 2 * PAGE, mode: 0o644 });
    const reader = c.openSharedMemory(kernel.spawn({ uid: 5 }), { name: '/a', readOnly: true });
    c.createSegment(p, { size: 1 });
    memory.write(PAGE, Uint8Array.of(4));
    expect([reader.bytes.length, reader.bytes[PAGE], reader.stat()]).toMatchObject([
      PAGE + 1,
      4,
      { name: '/a', uid: 1000 },
    ]);
    memory.resize(MIB);
    expect(() => reader.bytes).toThrow('maxSize');
    expect([
      reader.read(MIB - 1, 5).length,
      await reader.wait(PAGE, 0),
      reader.waitSync(PAGE, 4, { timeout: 1 }),
    ]).toEqual([1, 'not-equal', 'timed-out']);
    expect(() => reader.resize(1)).toThrow(withCode('EINVAL'));
    expect(() => reader.remove()).toThrow(withCode('EACCES'));
  });

  it('leaves nothing behind when it fails or is removed', async () => {
    const { p } = await start();
    const empty = room(p);
    expect(() => c.createSharedMemory(p, { name: '/a', size: 1, maxSize: 2 ** 31 })).toThrow(withCode('ENOMEM'));
    expect(() => c.createSharedMemory(p, { name: '/a', size: -1 })).toThrow('size');
    const [first, second] = [1, 2].map((size) => c.openSharedMemory(p, { name: '/a', create: { size } }));
    first.remove();
    c.createSharedMemory(p, { name: '/a', size: 3 }).close();
    second.remove();
    expect([second.size, c.listSharedMemory(p).map(({ size }) => size)]).toEqual([1, [3]]);
    for (const each of [first, second, first]) each.close();
    expect(() => first.bytes).toThrow(withCode('ERR_SEGMENT_CLOSED'));
    p.shmUnlink('/a');
    expect(room(p)).toBeGreaterThanOrEqual(empty - 1);
  });
});
