// What an emulator in C may do with its guests, and what it may not.

import * as ipc from 'sysvipc-wasm';
import { afterEach, describe, expect, it } from 'vitest';
import { compileForWasi } from '../support/compilers.js';
import { puppetAs, RAM } from './puppet.js';

const [SHMGET, SHMAT, SHMCTL, SHMDT, SEMGET, SEMTIMEDOP, MSGGET, MSGSND, MSGRCV] = [
  29, 30, 31, 67, 64, 220, 68, 69, 70,
];
const [MMAP, GETPID, FUTEX] = [9, 39, 202];
const MiB = 1 << 20;

let kernel;
afterEach(() => {
  expect(kernel.check()).toEqual([]);
  kernel.close();
});

async function emulator(options = {}) {
  const process = kernel.spawn({ abi: 'wasm32', ...options });
  return { process, ...(await puppetAs(process, compileForWasi('test/emulator/puppet.c', '-O1'))) };
}

async function setUp(options, kernelOptions) {
  kernel = await ipc.createKernel(kernelOptions);
  const first = await emulator(options);
  return { ...first, guest: first.spawn() };
}

function statOf(id) {
  const [observer, status] = [kernel.spawn({ uid: 0 }), new ipc.ShmidDs()];
  const result = observer.shmctl(id, ipc.IPC_STAT, status);
  observer.exit();
  return result === 0 ? status : undefined;
}

function largestSegment() {
  const process = kernel.spawn();
  let size = 64 * MiB;
  while (process.shmctl(process.shmget(0, size, 0o600), ipc.IPC_RMID) < 0) size -= MiB / 4;
  process.exit();
  return size;
}

describe('the pointers that an emulator gets', () => {
  it('count for the guest alone', async () => {
    const { guest, process } = await setUp();
    const id = guest.call(SHMGET, 0, 3 * 4096, 0o600);
    const address = guest.call(SHMAT, id);
    guest.poke(address + 4096, 7);
    expect(statOf(id)).toMatchObject({ shm_nattch: 1, shm_cpid: guest.pid, shm_lpid: guest.pid, shm_dtime: 0 });
    expect(process.pageStates(id)).toEqual(['untouched', 'resident', 'untouched']);
    expect([process.attachments(), process.readProc('/proc/self/maps')]).toEqual([[], '']);
    expect(process.shmdt(guest.page(address).pointer)).toBe(-1);
    expect(process.mremap(guest.page(address).pointer, 4096, 8192, ipc.MREMAP_MAYMOVE)).toBe(-1);
    expect(process.fork().translate(guest.page(address).pointer)).toBe(-1);
    expect(kernel.process(guest.pid).read(address + 4096, 1)[0]).toBe(7);
  });

  it('last through the unmap hook of a segment that is gone, and no longer', async () => {
    const { guest, c } = await setUp({}, { maxBytes: 32 * MiB });
    const room = largestSegment();
    const id = guest.call(SHMGET, 0, 8 * MiB, 0o600);
    const address = guest.call(SHMAT, id);
    const { pointer } = guest.page(address);
    guest.poke(address, 99);
    guest.call(SHMCTL, id, ipc.IPC_RMID);
    guest.user.lastByte = 1;
    expect([guest.call(SHMDT, address), guest.user.lastByte, statOf(id)]).toEqual([0, 99, undefined]);
    expect(() => c.peek(pointer)).toThrow('segmentation fault');
    expect(largestSegment()).toBe(room);
  });

  it('cannot write what the guest has attached to read', async () => {
    const { guest, c } = await setUp();
    const { pointer } = guest.page(guest.call(SHMAT, guest.call(SHMGET, 0, 1, 0o400), 0, ipc.SHM_RDONLY));
    expect(c.peek(pointer)).toBe(0);
    expect(() => c.poke(pointer, 1)).toThrow('cannot write');
  });

  it('are shared by guests, so that many can attach what fits only twice', async () => {
    const { guest } = await setUp();
    const address = guest.call(SHMAT, guest.call(SHMGET, 0, 800 * MiB, 0o600));
    const children = Array.from({ length: 20 }, () => guest.clone(0));
    guest.poke(address + 700 * MiB, 5);
    expect(children.map((child) => child.peek(address + 700 * MiB))).toEqual(Array(20).fill(5));
  });

  it('follow the end of an object, and do not fault before the emulator has heard', async () => {
    const { guest, c, text } = await setUp();
    const handle = c.shm_open(guest.pid, text('/x'), ipc.O_CREAT | ipc.O_RDWR, 0o600);
    const address = Number(c.mmap(guest.pid, 0n, 8192n, 3, ipc.MAP_SHARED, handle, 0n));
    expect(guest.page(address)).toEqual({ protection: 3, pointer: 0 });
    c.ftruncate(guest.pid, handle, 8192n);
    const { pointer } = guest.page(address + 4096);
    c.ftruncate(guest.pid, handle, 1n);
    expect(() => guest.peek(address + 4096)).toThrow(expect.objectContaining({ code: 'SIGBUS' }));
    c.poke(pointer, 9);
    expect(guest.stat(handle).st_blocks).toBe(0);
    c.ftruncate(guest.pid, handle, 8192n);
    expect(guest.peek(address + 4096)).toBe(0);
  });

  it('are left out of a snapshot', async () => {
    const { guest, process } = await setUp();
    const id = guest.call(SHMGET, 0, 1, 0o600);
    guest.poke(guest.call(SHMAT, id), 3);
    guest.poke(guest.call(MMAP, 0, 4096, 3, ipc.MAP_SHARED | ipc.MAP_ANONYMOUS, -1), 4);
    const restored = await ipc.createKernel({ restore: kernel.snapshot() });
    expect([restored.check(), restored.process(process.pid).attachments()]).toEqual([[], []]);
    expect(
      restored
        .process(guest.pid)
        .attachments()
        .map(({ addr }) => restored.process(guest.pid).read(addr, 1)[0]),
    ).toEqual([4, 3]);
  });
});

describe('guests', () => {
  it.each([
    ['x86_64', 29, 31, 48],
    ['aarch64', 194, 195, 48],
    ['riscv64', 194, 195, 48],
    ['i386', 395, 396, 36],
    ['wasm32', 194, 195, 36],
    ['arm', 307, 308, 36],
  ])('have the numbers and structs of %s', async (abi, get, control, sizeAt) => {
    const guest = (await setUp()).spawn(abi);
    const [id, stat] = [guest.call(get, 0, 5000, 0o600), ipc.IPC_STAT | (abi === 'arm' ? 0x100 : 0)];
    expect([guest.call(control, id, stat, 65), guest.ram().readUInt32LE(65 + sizeAt)]).toEqual([0, 5000]);
    expect([guest.call(control, id, stat, RAM - 8), guest.call(control, id, stat, 0)]).toEqual([-14, -14]);
  });

  it('pass long messages and 64-bit types whole, also to a call that slept', async () => {
    const { guest, spawn, c } = await setUp();
    const [receiver, id, type] = [spawn(), guest.call(MSGGET, 0, 0o600), 2n ** 62n + 1n];
    const message = Buffer.from(Array.from({ length: 8008 }, (_, i) => i % 251));
    message.writeBigInt64LE(type);
    guest.ram().set(message, 8);
    expect([receiver.start(MSGRCV, id, 8, 8000, type), receiver.poll(), c.wait(0)]).toEqual(['asleep', 'asleep', -110]);
    expect(receiver.call(GETPID)).toBe('error 16');
    expect([guest.call(MSGSND, id, 8, 8000), guest.call(MSGSND, id, 8, 8000)]).toEqual([0, 0]);
    await new Promise(setImmediate);
    expect([c.wait(-1), receiver.poll(), receiver.poll(), c.wait(0)]).toEqual([receiver.pid, 8000, 'error 22', -3]);
    expect(receiver.call(MSGRCV, id, 10_000, 8000, type)).toBe(8000);
    expect([8, 10_000].map((at) => message.compare(receiver.ram(), at, at + 8008))).toEqual([0, 0]);
  });

  it("time out with no event loop, on the emulator's own clock", async () => {
    const { guest, spawn, c } = await setUp();
    guest.ram().set([0, 0, 255, 255, 0, 0], 8);
    guest.ram().writeBigInt64LE(20_000_000n, 24);
    expect(guest.start(SEMTIMEDOP, guest.call(SEMGET, 0, 1, 0o600), 8, 1, 16)).toBe('asleep');
    expect([c.wait(-1), guest.poll()]).toEqual([guest.pid, -ipc.EAGAIN]);

    const other = spawn();
    const word = other.call(MMAP, 0, 4096, 3, ipc.MAP_SHARED | ipc.MAP_ANONYMOUS, -1);
    const deadline = performance.now() + 5e6 + 30;
    other.ram().writeBigInt64LE(BigInt(Math.floor(deadline / 1000)), 8);
    other.ram().writeBigInt64LE(BigInt(Math.floor((deadline % 1000) * 1e6)), 16);
    expect(other.call(FUTEX, word, ipc.FUTEX_WAIT_BITSET, 0, 8, 0, -1)).toBe(-ipc.ETIMEDOUT);
    expect(other.call(FUTEX, 8, ipc.FUTEX_WAKE, 1)).toBe(undefined);
  });

  it('are named by their own emulator alone, and end with it', async () => {
    const { guest, process, c } = await setUp({}, { maxBytes: 32 * MiB });
    const second = await emulator();
    const [stranger, room] = [second.spawn(), largestSegment()];
    for (const pid of [stranger.pid, process.pid, 0, -1, 2 ** 31 - 1])
      expect([
        c.exit(pid),
        c.interrupt(pid, 0),
        c.setns(guest.pid, pid, ipc.CLONE_NEWIPC),
        c.dup(guest.pid, pid, 0),
      ]).toEqual([-3, -3, -3, -3]);
    const id = guest.call(SHMGET, 0, 8 * MiB, 0o600);
    const [here, there] = [guest, stranger].map((each) => each.call(SHMAT, id));
    guest.poke(here, 6);
    guest.call(SHMCTL, id, ipc.IPC_RMID);
    const child = guest.clone(0);
    expect(child.start(FUTEX, here, ipc.FUTEX_WAIT, 6)).toBe('asleep');
    process.exit();
    expect([kernel.process(guest.pid), kernel.process(child.pid), statOf(id).shm_nattch]).toEqual([
      undefined,
      undefined,
      1,
    ]);
    expect(stranger.peek(there)).toBe(6);
    second.process.exec();
    // The call that slept is collected.
    await new Promise(setImmediate);
    expect([kernel.process(stranger.pid), largestSegment()]).toEqual([undefined, room]);
  });

  it('that have exited are refused, whatever the call', async () => {
    const { guest } = await setUp();
    kernel.process(guest.pid).exit();
    expect([guest.call(GETPID), guest.call(SHMGET, 0, 1), guest.poll(), guest.clone(0)]).toEqual([
      'error 3',
      'error 3',
      'error 3',
      -3,
    ]);
  });

  it("get no rights beyond their emulator's", async () => {
    const { guest, c } = await setUp({ uid: 5, gid: 6, groups: [7], caps: ['CAP_IPC_LOCK'], memlock: 4096 });
    const before = kernel.process(guest.pid).credentials();
    for (const wish of [
      { uid: 0 },
      { ruid: 9 },
      { gid: 9 },
      { groups: [] },
      { groups: [7, 8] },
      { caps: 1 << 15 },
      { memlock: 8192 },
    ])
      expect(guest.become(wish), JSON.stringify(wish)).toBe(-ipc.EPERM);
    expect(kernel.process(guest.pid).credentials()).toEqual(before);
    expect([guest.become({ caps: 0, memlock: 0 }), guest.become({ caps: 1 << 14, memlock: 4096 })]).toEqual([0, 0]);
    expect(c.unshare(guest.pid, ipc.CLONE_NEWIPC)).toBe(-ipc.EPERM);
    const mighty = (await emulator({ uid: 0 })).spawn();
    expect(mighty.become({ uid: 9, ruid: 8, gid: 7, groups: [1, 2], caps: 0, memlock: Infinity })).toBe(0);
    expect(kernel.process(mighty.pid).credentials()).toEqual({
      uid: 9,
      ruid: 8,
      gid: 7,
      groups: [1, 2],
      caps: [],
      memlock: Infinity,
    });
  });

  it('fill the table with an errno, and leave nothing behind', async () => {
    const { guest, c, text } = await setUp({}, { maxBytes: 4 * MiB });
    guest.call(SHMAT, guest.call(SHMGET, 0, 1, 0o600));
    for (let round = 0; round < 3; round++) {
      const pids = [];
      while (!(pids.at(-1) < 0)) pids.push(c.spawn(text('arm'), c.hooks(), 0));
      expect([pids.length, pids.pop(), guest.clone(0)]).toEqual([127, -ipc.EAGAIN, -ipc.EAGAIN]);
      for (const pid of pids) c.exit(pid);
    }
  });
});

describe("an emulator's mistakes", () => {
  it('in pointers are errors', async () => {
    const { guest, c, text, args, result, bytes, buffer } = await setUp();
    for (const bad of [0, 0x7ffffff0, 0x90000000, -8]) {
      const { pid } = guest;
      const results = [
        c.forward(pid, 29n, bad, result),
        c.start(pid, 29n, args, bad),
        c.poll(pid, bad),
        c.spawn(bad, c.hooks(), 0),
      ];
      results.push(
        c.spawn(text('arm'), bad, 0),
        c.get_credentials(pid, bad),
        c.set_credentials(pid, bad),
        c.shm_open(pid, bad, 0, 0),
      );
      results.push(c.read_proc(pid, text('/proc/sysvipc/shm'), bad, 9), c.pwrite(pid, 0, bad, 9, 0n));
      expect(results).toEqual(Array(10).fill(-ipc.EFAULT));
    }
    expect([c.spawn(text('vax'), c.hooks(), 0), c.spawn(text('arm'), buffer, 0)]).toEqual([-22, -22]);
    bytes(buffer, 8).fill(0x55);
    expect(c.spawn(text('arm'), buffer, 0)).toBe(-ipc.EFAULT);
  });

  it("in hooks fail the guest's call, and change nothing", async () => {
    const { guest, newUser } = await setUp();
    const id = guest.call(SHMGET, 0, 1, 0o600);
    const placing = (answer, ...rest) => (guest.user.place(answer), guest.call(SHMAT, id, ...rest));
    expect([
      placing(-12),
      placing(-5000),
      placing(4097),
      placing(2n ** 62n),
      placing(8192, 4096),
      placing(2 ** 47),
    ]).toEqual([-12, -22, -22, -22, -22, -12]);
    guest.user.place(0);
    const refusing = (answer) => ((guest.user.refusal = answer), guest.call(SHMAT, id));
    expect([refusing(-13), refusing(1), refusing(-99999), statOf(id).shm_nattch]).toEqual([-13, -22, -22, 0]);
    refusing(0);
    expect([guest.clone(0, Object.assign(newUser(), { refusal: -12 })), statOf(id).shm_nattch]).toEqual([-12, 1]);
    expect([0, ipc.SHM_REMAP].map((flags) => (guest.call(SHMAT, id, 4096, flags), guest.user.fixed))).toEqual([1, 2]);
    guest.user.meddles = guest.pid;
    guest.call(SHMCTL, id, ipc.IPC_SET, 8);
    expect(guest.user.meddles).toBe(-ipc.EBUSY);
  });
});
