// A death at each write of each call on shared memory objects and futexes.

import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { PAGE, room } from '../support/calls.js';
import { executioner, joinAsMortal, nextKernel } from './mortal.js';

const RW = c.PROT_READ | c.PROT_WRITE;
const [NAMED, PIECES, IDLE] = [0, 1, 2];
/** Where those three are mapped, then private pages, a reservation, and nothing. */
const [A, B, C, PRIVATE, RESERVED, FREE] = [1, 2, 3, 4, 5, 6].map((n) => n << 20);
const SHARED = c.MAP_SHARED | c.MAP_FIXED;
const OWN = c.MAP_PRIVATE | c.MAP_ANONYMOUS | c.MAP_FIXED;

/** The pages of an empty kernel. */
let empty;

async function scene() {
  const clock = () => 1000;
  const kernel = await nextKernel({ clock });
  const [survivor, driven] = [kernel.spawn(), kernel.spawn()];
  empty ??= room(survivor);
  const fill = (handle, pages, from = 0) =>
    driven.pwrite(handle, new Uint8Array(pages * PAGE).fill(handle + 1), from * PAGE);
  driven.shmOpen('/a', c.O_RDWR | c.O_CREAT);
  [PIECES, IDLE].forEach(() => driven.memfdCreate('m', c.MFD_ALLOW_SEALING));
  // They grow in turns, so that each lies in two chunks.
  for (const from of [0, 1]) for (const handle of [NAMED, PIECES, IDLE]) fill(handle, 1, from);
  driven.mmap(A, 3 * PAGE, RW, SHARED, NAMED);
  for (const pages of [1, 2]) driven.mmap(B + pages * 4 * PAGE, pages * PAGE, RW, SHARED, PIECES);
  driven.write(driven.mmap(PRIVATE, 2 * PAGE, RW, OWN), Uint8Array.of(9));
  driven.mmap(RESERVED, 4 * PAGE, c.PROT_NONE, OWN);
  const word = survivor.mmap(0, PAGE, RW, c.MAP_SHARED, survivor.dup(NAMED, driven));
  const outcomes = [];
  [0, 0, 0, 4].forEach((at, i) =>
    survivor.futexAsync(word + at, c.FUTEX_WAIT, 0x01010101).then((result) => (outcomes[i] = result)),
  );
  const ticket = kernel.share();
  const victim = await joinAsMortal(ticket, { clock });

  function viewOf(p) {
    const firstByte = (address) => (p.translate(address) < 0 ? '-' : p.read(address, 1)[0]);
    const contents = [0, 1, 2, 3].map((handle) => {
      const bytes = new Uint8Array(4 * PAGE);
      return [p.fstat(handle), p.pread(handle, bytes, 0), [0, 5, PAGE, 2 * PAGE].map((at) => bytes[at])];
    });
    return [
      contents,
      p.readProc('/proc/self/maps'),
      p
        .attachments()
        .map(({ addr }) => firstByte(addr))
        .join(''),
    ];
  }

  async function state() {
    await new Promise(setImmediate);
    const [process, child] = [driven.pid, 9].map((pid) => kernel.process(pid));
    const seen = JSON.stringify([[process, child].map((p) => p && viewOf(p)), survivor.shmList(), outcomes]);
    const waiting = [0, 4].map((at) => survivor.futex(word + at, c.FUTEX_WAKE, 9));
    expect(kernel.check()).toEqual([]);
    for (const { name } of survivor.shmList()) survivor.shmUnlink(name);
    for (const p of [process, child, survivor]) p?.exit();
    await new Promise(setImmediate);
    expect(kernel.spawn().shmget(0, empty * PAGE, 0)).not.toBe(-1);
    kernel.close();
    return seen + waiting;
  }
  return { kernel, ticket, p: victim.process(driven.pid), dieAt: executioner(kernel), state };
}

const CALLS = {
  'shm_open of a new name': (p) => p.shmOpen(`/${'n'.repeat(130)}`, c.O_RDWR | c.O_CREAT),
  'shm_open with O_TRUNC': (p) => p.shmOpen('/a', c.O_RDWR | c.O_TRUNC),
  shm_unlink: (p) => p.shmUnlink('/a'),
  'the last close': (p) => p.close(IDLE),
  'ftruncate to less': (p) => p.ftruncate(PIECES, 5),
  'ftruncate to more': (p) => p.ftruncate(NAMED, 3 * PAGE),
  'a seal': (p) => p.addSeals(IDLE, c.F_SEAL_WRITE),
  'mmap that joins chunks': (p) => p.mmap(C, 3 * PAGE, RW, SHARED, IDLE),
  'mmap in pieces, over others': (p) => p.mmap(A + PAGE, 3 * PAGE, RW, SHARED, PIECES),
  'mmap of a copy': (p) => p.mmap(FREE, 2 * PAGE, RW, c.MAP_PRIVATE | c.MAP_FIXED, PIECES),
  'mprotect of a reservation': (p) => p.mprotect(RESERVED + PAGE, PAGE, RW),
  'mremap of pieces': (p) => p.mremap(B + 8 * PAGE, 2 * PAGE, 3 * PAGE, 3, FREE),
  'mremap of private pages': (p) => p.mremap(PRIVATE, 2 * PAGE, 3 * PAGE, 3, FREE),
  exec: (p) => p.exec(),
  exit: (p) => p.exit(),
  FUTEX_WAKE: (p) => p.futex(A, c.FUTEX_WAKE, 2),
  FUTEX_REQUEUE: (p) => p.futex(A, c.FUTEX_REQUEUE, 1, 2, A + 4),
  FUTEX_WAKE_OP: (p) => p.futex(A, c.FUTEX_WAKE_OP, 1, 1, A + 4, 0x11000000),
};

/** The child dies with the thread that forked it, and the wait times out. */
const LEAVE_NOTHING = {
  fork: (p) => p.fork({ pid: 9 }),
  FUTEX_WAIT: (p) => p.futex(A + 8, c.FUTEX_WAIT, 0x01010101, 0.01),
};

async function stateAfter(action) {
  const s = await scene();
  const stopped = action(s);
  s.kernel.reap(s.ticket);
  return [await s.state(), stopped];
}

it.each(Object.entries({ ...CALLS, ...LEAVE_NOTHING }))(
  'finishes or undoes %s, wherever it stops',
  async (name, call) => {
    const [[before], [after]] = [await stateAfter(() => {}), await stateAfter(({ p }) => call(p))];
    expect(before === after).toBe(name in LEAVE_NOTHING);
    let write = 0;
    for (let stopped = true, state; stopped;) {
      [state, stopped] = await stateAfter((s) => s.dieAt(++write, () => call(s.p)));
      expect([before, after], `write ${write}`).toContain(state);
    }
    expect(write).toBeGreaterThan(1);
  },
);

it('stays whole wherever pwrite stops, which may be part-way', async () => {
  const states = new Set();
  for (let write = 1, stopped = true, state; stopped; write++) {
    [state, stopped] = await stateAfter((s) =>
      s.dieAt(write, () => s.p.pwrite(PIECES, Uint8Array.of(7, 7), 2 * PAGE - 1)),
    );
    states.add(state);
  }
  expect(states.size).toBeGreaterThan(1);
});
