import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { Section } from '../../assembly/shared/protocol.js';
import { readContents, sourceOf, writeContents } from '../../host/snapshot/container.js';
import { collect } from '../../host/snapshot/transfer.js';
import { stepper } from '../linux/replay.js';
import { TRACES } from '../linux/traces.js';
import { CREATE, KEY, MIB, PAGE, start, stat, usage, valuesOf, withCode } from '../support/calls.js';
import { root } from '../support/tools.js';

/** Written by format version 1. Every later version must open it. */
const FIXTURE = new Uint8Array(readFileSync(`${root}test/fixtures/version-1.snapshot`));

it('opens the stored snapshot, whole', async () => {
  const { kernel } = await start({ restore: FIXTURE });
  const [p, child, hermit] = [1, 2, 3].map((pid) => kernel.process(pid));
  expect(stat(p, 1)).toMatchObject({
    shm_perm: { key: KEY, uid: 7, mode: 0o600 },
    shm_segsz: 10000,
    shm_nattch: 4,
    shm_ctime: 1234,
  });
  expect([stat(p, 0), usage(p).shm_swp, child.abi, p.shmget(0, 1, CREATE)]).toEqual(['EIDRM', 1, 'i386', 2]);
  expect([...child.read(0x10000 + PAGE - 1, 2)]).toEqual([1, 2]);
  expect(() => child.write(0x11000, Uint8Array.of(1))).toThrow(withCode('SIGSEGV'));
  expect(stat(hermit, 0).shm_perm).toMatchObject({ uid: 0, gid: 65534, mode: 0o2600 });
});

it('opens a snapshot of format version 2, whole', async () => {
  const { kernel } = await start({ restore: readFileSync(`${root}test/fixtures/version-2.snapshot`) });
  const [p, thread, child] = [1, 2, 3].map((pid) => kernel.process(pid));
  const message = new c.MsgBuf(1);
  expect([...thread.read(0x10000 + PAGE - 1, 2), valuesOf(p, 0, 1), p.msgrcv(0, message), message.mtype]).toEqual([
    1,
    2,
    [3],
    1,
    7,
  ]);
  const handle = p.memfdCreate('a');
  expect([thread.fstat(handle).st_size, child.fstat(handle)]).toEqual([0, null]);
  for (const each of [p, thread, child]) each.exit();
  expect(valuesOf(kernel.spawn(), 0, 1)).toEqual([0]);
});

it('restores objects with their handles, their mappings and their place in the swap queue', async () => {
  const probe = (kernel, pids) =>
    pids.flatMap((pid) => {
      const p = kernel.process(pid);
      if (!p) return [];
      const bytes = p.attachments().map(({ addr }) => p.translate(addr) >= 0 && p.read(addr, 1)[0]);
      const handles = [0, 1, 2].map((handle) => [
        p.fstat(handle),
        p.addSeals(handle, c.F_SEAL_WRITE),
        p.ftruncate(handle, 9),
      ]);
      const seen = [bytes, handles, kernel.reclaim(1), usage(p), p.shmList(), p.readProc('/proc/self/maps')];
      p.exit();
      return seen;
    });
  const property = fc.asyncProperty(TRACES['moved objects'], async (trace) => {
    const clock = () => 5000;
    const kernel = await c.createKernel({ maxBytes: 64 * MIB, residentPages: 6, clock });
    const take = stepper(kernel);
    trace.forEach((step, i) => take(step, i + 1));
    const restore = kernel.snapshot();
    const copy = await c.createKernel({ restore, clock });
    expect(Buffer.from(copy.snapshot()).equals(restore)).toBe(true);
    const pids = trace.map((_, i) => i + 1);
    expect([probe(copy, pids), copy.check()]).toEqual([probe(kernel, pids), []]);
  });
  await fc.assert(property, { seed: 9, numRuns: 60 });
});

it('behaves after a restore as the original does', async () => {
  const probe = (kernel, pids) =>
    pids.flatMap((pid) => {
      const p = kernel.process(pid);
      if (!p) return [];
      const id = p.shmget(0, PAGE, CREATE);
      const results = [id, p.shmat(id), p.shmctl(id, c.SHM_LOCK), p.shmctl(0, c.IPC_RMID), kernel.reclaim(1)];
      const files = ['/proc/sysvipc/shm', '/proc/self/maps', '/proc/self/uid_map', '/proc/self/gid_map'].map((path) =>
        p.readProc(path),
      );
      p.exit();
      return [results, files];
    });
  const property = fc.asyncProperty(TRACES.namespaces, async (trace) => {
    const clock = () => 5000;
    const kernel = await c.createKernel({ maxBytes: 64 * MIB, residentPages: 3, semantics: 'man-page', clock });
    const take = stepper(kernel);
    trace.forEach((step, i) => take(step, i + 1));
    const restore = kernel.snapshot();
    const copy = await c.createKernel({ restore, clock });
    expect(Buffer.from(copy.snapshot()).equals(restore)).toBe(true);
    const pids = trace.map((_, i) => i + 1);
    expect(probe(copy, pids)).toEqual(probe(kernel, pids));
  });
  await fc.assert(property, { seed: 6, numRuns: 40 });
});

it('restores sets, undo lists and messages, and leaves out the calls that sleep', async () => {
  const drain = (kernel, pids) =>
    pids.flatMap((pid) => {
      const p = kernel.process(pid);
      if (!p) return [];
      const buf = new c.MsgBuf(99);
      const seen = [0, 0, 1].map((id) => [
        p.msgrcv(id, buf, 0, c.IPC_NOWAIT),
        buf.mtype,
        buf.mtext.join(),
        valuesOf(p, id, 4),
      ]);
      seen.push(p.semget(0, 1, CREATE), p.msgget(0, CREATE), p.semctl(0, 1, c.GETPID));
      seen.push(
        ['sysvipc/sem', 'sysvipc/msg', 'sys/kernel/sem', 'sys/kernel/msgmnb'].map((path) =>
          p.readProc(`/proc/${path}`),
        ),
      );
      p.exit();
      return seen;
    });
  const property = fc.asyncProperty(TRACES['their limits and namespaces'], async (trace) => {
    const clock = () => 5000;
    const kernel = await c.createKernel({ maxBytes: 64 * MIB, clock });
    const take = stepper(kernel);
    for (const [i, step] of trace.entries()) await (take(step, i + 1), take.late());
    const restore = kernel.snapshot();
    const copy = await c.createKernel({ restore, clock });
    expect(Buffer.from(copy.snapshot()).equals(restore)).toBe(true);
    const pids = trace.map((_, i) => i + 1);
    for (const pid of pids) kernel.process(pid)?.interrupt();
    await take.late();
    expect(drain(copy, pids)).toEqual(drain(kernel, pids));
  });
  await fc.assert(property, { seed: 8, numRuns: 40 });
});

it('saves a message that its receiver has not yet collected', async () => {
  const { kernel, p } = await start();
  const queue = c.createQueue(p);
  const receiving = queue.receive();
  for (const type of [1, 2]) queue.sendSync('text', { type });
  const { p: later } = await start({ restore: kernel.snapshot() });
  const copy = c.openQueue(later, { id: queue.id });
  expect([copy.tryReceive().type, copy.tryReceive().type, (await receiving).type]).toEqual([1, 2, 1]);
});

it('grows with the touched pages, and is refused by a memory too small for it', async () => {
  const { kernel, p } = await start();
  p.write(p.shmat(p.shmget(KEY, 32 * MIB, CREATE)) + MIB, Uint8Array.of(1));
  const restore = kernel.snapshot();
  expect(restore.length).toBeLessThan(2 * PAGE);
  await expect(c.createKernel({ restore, maxBytes: 16 * MIB })).rejects.toThrow(withCode('ERR_SNAPSHOT_TOO_LARGE'));
});

it.each([
  ['truncated', FIXTURE.subarray(0, 20)],
  ['truncated', FIXTURE.subarray(0, -1)],
  ['checksum', FIXTURE.with(-1, 1)],
  ['damaged', Uint8Array.of(...FIXTURE, 0)],
  ['newer', FIXTURE.with(8, 4)],
  ['not a sysvipc-wasm snapshot', new Uint8Array(64)],
])('refuses by name: %s', async (name, restore) => {
  await expect(c.createKernel({ restore })).rejects.toThrow(name);
});

it('refuses or survives any tables with a right checksum', async () => {
  const rich = await c.createKernel({ restore: FIXTURE });
  c.createSemaphores(rich.process(1), { key: 1, values: [2, 3] }).acquireSync(1);
  c.createQueue(rich.process(1), { key: 1 }).sendSync('text');
  c.createSharedMemory(rich.process(1), { name: '/a', size: 9, maxSize: 2 * PAGE }).bytes.fill(1);
  rich.process(1).mmap(0, PAGE, c.PROT_NONE, c.MAP_PRIVATE | c.MAP_ANONYMOUS);
  const original = rich.snapshot();
  const value = fc.oneof(
    fc.integer({ min: -2, max: 9 }),
    fc.constantFrom(PAGE, 0x10000, 2 ** 31, 2 ** 32 - 1, 2 ** 48),
    fc.integer(),
  );
  const change = fc.tuple(fc.nat(), fc.nat(), fc.option(value, { freq: 10 }));
  let opened = 0;
  const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 3 }), async (changes) => {
    const { tables, readData } = readContents(sourceOf(original));
    const pagesOf = (section) => tables[section].map(([, , count]) => new Uint8Array(count * PAGE));
    const data = [...pagesOf(Section.pages), new Uint8Array(4), ...pagesOf(Section.chunkPages)];
    readData(data);
    const rows = tables.flat();
    for (const [r, column, to] of changes) {
      const row = rows[r % rows.length];
      row.splice(column % row.length, 1, ...(to === null ? [] : [to]));
    }
    const restore = collect((sink) => writeContents(tables, data, sink));
    const kernel = await c
      .createKernel({ restore, maxBytes: 2 * MIB })
      .catch((error) => void expect(error.code).toMatch(/^ERR_SNAPSHOT/));
    if (!kernel) return;
    opened++;
    kernel.reclaim(9);
    for (let pid = 1; pid < 10; pid++) kernel.process(pid)?.exit();
    expect(kernel.check()).toEqual([]);
  });
  await fc.assert(property, { seed: 7, numRuns: 1000 });
  expect(opened).toBeGreaterThan(100);
});

/** Pages of data in the kernels that wrote format version 1, by `maxBytes`. */
const VERSION_1_CAPACITY = [
  [1048576, 137],
  [1114112, 152],
  [2097152, 369],
  [3145728, 601],
  [16777216, 3617],
  [268435456, 59297],
  [1073741824, 255281],
  [4294967296, 1039216],
];

it.each(VERSION_1_CAPACITY)('has room in %i bytes for all that version 1 could hold', async (maxBytes, pages) => {
  const { p } = await start({ maxBytes });
  expect(p.shmget(0, pages * PAGE, CREATE)).toBe(0);
});

it('verifies the tables without reading the data, and the data when it is read', async () => {
  const { kernel, p } = await start();
  c.createSegment(p, { size: MIB }).bytes.fill(1);
  const bytes = kernel.snapshot();
  let furthest = 0;
  const read = (position, length) =>
    bytes.subarray(position, ((furthest = Math.max(furthest, position + length)), position + length));
  expect(readContents({ size: bytes.length, read }).tables[Section.segments]).toHaveLength(1);
  expect(furthest).toBeLessThan(PAGE);
  for (const at of [40, MIB, -1, -16])
    await expect(c.createKernel({ restore: bytes.with(at, bytes.at(at) ^ 1) })).rejects.toThrow('checksum');
});
