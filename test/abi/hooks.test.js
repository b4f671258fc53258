import fc from 'fast-check';
import * as c from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { CREATE, KEY, outcome, PAGE, start, stat, usage } from '../support/calls.js';

// get, at, dt, ctl; the flag for the current structs; the size of shmid64_ds; the offsets of segsz, cpid and nattch.
const ABIS = {
  x86_64: [29, 30, 67, 31, 0, 112, 48, 80, 88],
  aarch64: [194, 196, 197, 195, 0, 112, 48, 80, 88],
  riscv64: [194, 196, 197, 195, 0, 112, 48, 80, 88],
  i386: [395, 397, 398, 396, 0, 84, 36, 64, 72],
  arm: [307, 305, 306, 308, c.IPC_64, 84, 36, 64, 72],
  wasm32: [194, 196, 197, 195, 0, 84, 36, 64, 72],
};

async function guest(abi, options, credentials) {
  const { kernel } = await start(options);
  const memory = new Uint8Array(256).fill(0xaa);
  return { kernel, memory, view: new DataView(memory.buffer), p: kernel.spawn({ abi, memory, ...credentials }) };
}

describe.each(Object.entries(ABIS))('syscall on %s', (abi, [get, at, dt, ctl, version, size, segsz, cpid, nattch]) => {
  it('uses its numbers and layout, and writes nothing past the struct', async () => {
    const { p, memory, view } = await guest(abi);
    const id = p.syscall(get, KEY, 5000n, CREATE);
    const address = p.syscall(at, id, 0, 0);
    expect(p.syscall(ctl, id, c.IPC_STAT | version, 8)).toBe(0);
    expect([0, segsz, cpid, nattch].map((offset) => view.getUint32(8 + offset, true))).toEqual([KEY, 5000, p.pid, 1]);
    expect([memory[7], memory[8 + size - 1], memory[8 + size]]).toEqual([0xaa, 0, 0xaa]);
    expect([p.syscall(ctl, id, c.IPC_STAT | version, address), p.read(address, size)]).toEqual([
      0,
      memory.slice(8, 8 + size),
    ]);
    expect([p.syscall(ctl, id, c.IPC_STAT | version, 250), p.syscall(dt, address), p.syscall(1)]).toEqual([
      -c.EFAULT,
      0,
      -c.ENOSYS,
    ]);
  });

  it('survives any arguments', async () => {
    const { p } = await guest(abi, { maxBytes: 4 << 20 });
    const register = fc.oneof(
      fc.nat(24),
      fc.nat(3),
      fc.constant(CREATE),
      fc.integer(),
      fc.bigInt(-(2n ** 63n), 2n ** 64n),
      fc.double(),
    );
    const call = fc.tuple(fc.constantFrom(get, at, dt, ctl, 117), ...Array(5).fill(register));
    fc.assert(
      fc.property(call, (args) => Number.isSafeInteger(p.syscall(...args))),
      { seed: 4, numRuns: 3000 },
    );
  });
});

it.each([
  ['linux', 0, 65534],
  ['man-page', -c.EOVERFLOW, 0xaaaa],
])('under %s semantics, ipc() with the old struct and a large uid gives %i', async (semantics, result, uid) => {
  const { p, view } = await guest('i386', { semantics }, { uid: 70000 });
  const id = p.syscall(117, 23, KEY, 1, CREATE);
  expect([p.syscall(117, 24, id, c.IPC_STAT, 0, 8), view.getUint16(12, true)]).toEqual([result, uid]);
});

it('lets the emulator choose and refuse addresses, and tells it of each change', async () => {
  const { kernel } = await start();
  const heard = [];
  const log = (kind) => (event) => heard.push([kind, event.addr, event.length, event.prot, event.offset]);
  let answer = null;
  const p = kernel.spawn({
    addressSpace: { place: () => answer, map: log('map'), unmap: log('unmap'), protect: log('protect') },
  });
  const id = p.shmget(KEY, 2 * PAGE, CREATE);
  expect([outcome(p, p.shmat(id)), stat(p, id).shm_atime]).toEqual(['ENOMEM', 0]);
  answer = 0x10000;
  p.mprotect(p.shmat(id) + PAGE, PAGE, c.PROT_READ);
  p.exit();
  expect(heard).toEqual([
    ['map', 0x10000, 2 * PAGE, 3, 0],
    ['protect', 0x11000, PAGE, 1, PAGE],
    ['unmap', 0x10000, PAGE, 3, 0],
    ['unmap', 0x11000, PAGE, 1, PAGE],
  ]);
});

it('translates addresses, touching the page and checking its protection', async () => {
  const { kernel, p } = await start();
  const id = p.shmget(KEY, 2 * PAGE, CREATE);
  const at = p.shmat(id, 0, c.SHM_RDONLY) + PAGE + 5;
  const offset = kernel.wasm.translate(p.pid, BigInt(at), 0);
  new Uint8Array(kernel.memory.buffer)[offset] = 9;
  expect([usage(p).shm_rss, p.translate(at), p.read(at, 1)[0]]).toEqual([1, offset, 9]);
  expect([
    outcome(p, p.translate(at, true)),
    kernel.wasm.translate(p.pid, BigInt(at), 1),
    kernel.wasm.translate(999, BigInt(at), 0),
  ]).toEqual(['EFAULT', -1, -1]);
});

it('frees a namespace, its memory and its locked pages with its last process', async () => {
  const { kernel } = await start({ maxBytes: 8 << 20 });
  for (let round = 0; round < 100; round++) {
    const p = kernel.spawn();
    expect(p.unshare(c.CLONE_NEWUSER | c.CLONE_NEWIPC)).toBe(0);
    expect(p.shmctl(p.shmget(KEY, 5 << 20, CREATE | c.IPC_EXCL), c.SHM_LOCK)).toBe(0);
    p.exit();
  }
});

it("reads as much of a call's number as Linux does", async () => {
  const { kernel } = await start();
  const [x86, riscv] = ['x86_64', 'riscv64'].map((abi) => kernel.spawn({ abi }));
  expect([x86.syscall(2 ** 32 + 29, 0, 1, 0o600), x86.syscall((1n << 63n) + 29n, 0, 1, 0o600)]).toEqual([0, 1]);
  expect(riscv.syscall(2 ** 32 + 194, 0, 1, 0o600)).toBe(-c.ENOSYS);
});
