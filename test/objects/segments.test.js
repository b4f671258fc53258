// The layer for code that is not porting C.

import { constants } from 'node:os';
import { createSegment, listSegments, openSegment, SystemError } from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, KEY, MIB, outcome, PAGE, start, withCode } from '../support/calls.js';

const failure = (code, syscall) => expect.objectContaining({ code, syscall, errno: -constants.errno[code] });

it('shares bytes between a creator and those who open it by key or id', async () => {
  const { kernel, p } = await start({ clock: () => 5000 });
  const made = createSegment(p, { key: -2, size: 10, mode: 0o644 });
  made.bytes.set([1, 2]);
  const reader = openSegment(kernel.spawn({ uid: 7 }), { key: 0xfffffffe, readOnly: true });
  openSegment(p, { id: made.id }).bytes[9] = 3;
  expect([...reader.bytes]).toEqual([1, 2, 0, 0, 0, 0, 0, 0, 0, 3]);
  expect(reader.stat()).toEqual({
    ...{
      id: made.id,
      key: 0xfffffffe,
      size: 10,
      mode: 0o644,
      uid: 1000,
      gid: 1000,
      creatorUid: 1000,
      creatorGid: 1000,
    },
    ...{ creatorPid: p.pid, lastPid: p.pid, attachments: 3, locked: false, removed: false },
    ...{ attachedAt: new Date(5000), detachedAt: null, changedAt: new Date(5000) },
  });
});

it('opens or creates', async () => {
  const { p } = await start();
  const [first, second] = [8, 4].map((size) => openSegment(p, { key: KEY, create: { size, mode: 0o660 } }));
  expect([second.id, second.size, second.stat().mode]).toEqual([first.id, 8, 0o660]);
  expect(() => openSegment(p, { key: KEY, create: { size: 9 } })).toThrow(failure('EINVAL', 'shmget'));
});

it('changes the mode, locks, removes and lists', async () => {
  const { kernel, p } = await start();
  p.shmget(0, 1, 0);
  const segment = createSegment(p, { size: PAGE, mode: 0 });
  segment.bytes[0] = 1;
  expect(() => segment.stat()).toThrow(failure('EACCES', 'shmctl'));
  segment.chmod(0o400);
  segment.lock();
  segment.remove();
  expect(kernel.reclaim(1)).toBe(0);
  expect(listSegments(kernel.spawn({ uid: 7 }))).toMatchObject([
    { id: 0, mode: 0, attachedAt: null },
    { id: segment.id, mode: 0o400, uid: 1000, locked: true, removed: true },
  ]);
  segment.unlock();
  expect(kernel.reclaim(1)).toBe(1);
  segment[Symbol.dispose]();
  expect(listSegments(p)).toHaveLength(1);
});

it('closes once, even after its process has gone, and then has no bytes', async () => {
  const { kernel, p } = await start();
  const first = createSegment(p, { size: 1 });
  first.close();
  const second = openSegment(p, { id: first.id });
  first.close();
  expect(() => first.bytes).toThrow(withCode('ERR_SEGMENT_CLOSED'));
  expect(first.stat().attachments).toBe(1);
  p.exit();
  second.close();
  expect(listSegments(kernel.spawn())).toMatchObject([{ attachments: 0 }]);
});

it("throws errors shaped like Node's", async () => {
  const { kernel, p } = await start();
  const other = kernel.spawn({ uid: 7 });
  createSegment(p, { key: KEY, size: 1, mode: 0o644 });
  expect(() => createSegment(p, { key: KEY, size: 1 })).toThrow(failure('EEXIST', 'shmget'));
  expect(() => createSegment(p, { size: 100 * MIB })).toThrow(failure('ENOMEM', 'shmget'));
  expect(() => openSegment(p, { key: 9 })).toThrow('ENOENT: no such file or directory, shmget key 0x9');
  expect(() => openSegment(p, { id: 9 })).toThrow(SystemError);
  expect(() => openSegment(other, { key: KEY })).toThrow(failure('EACCES', 'shmat'));
  const seen = openSegment(other, { key: KEY, readOnly: true });
  for (const call of ['chmod', 'lock', 'unlock', 'remove'])
    expect(() => seen[call](0)).toThrow(failure('EPERM', 'shmctl'));
});

it('names a bad argument, and leaves no segment behind a failure', async () => {
  const { p } = await start({ maxBytes: MIB });
  expect(() => createSegment({}, { size: 1 })).toThrow('process must be a Process');
  expect(() => createSegment(p, {})).toThrow('size must be a number');
  expect(() => createSegment(p, { size: 1, mode: 666 })).toThrow('mode must be an integer from 0 to 511');
  expect(() => createSegment(p, { size: 1, key: 'name' })).toThrow('key must be a number');
  expect(() => openSegment(p, { key: 0 })).toThrow('key must not be 0');
  for (const options of [{}, { id: 0, key: 1 }, { id: 0, create: { size: 1 } }])
    expect(() => openSegment(p, options)).toThrow('either an id, or a key');
  const id = p.shmget(0, 1, CREATE);
  while (p.shmat(id) !== -1);
  expect(() => createSegment(p, { size: 1 })).toThrow(failure('ENOMEM', 'shmat'));
  expect(listSegments(p)).toHaveLength(1);
});

it('reports the state of each page to those who may read the segment', async () => {
  const { kernel, p } = await start();
  const id = p.shmget(0, 2 * PAGE + 1, CREATE);
  const address = p.shmat(id);
  p.read(address, 1);
  kernel.reclaim(1);
  p.read(address + 2 * PAGE, 1);
  expect(p.pageStates(id)).toEqual(['swapped', 'untouched', 'resident']);
  const other = kernel.spawn({ uid: 7 });
  const refusals = [id, 5, -1, 0.5].map((which) => outcome(other, other.pageStates(which) ?? -1));
  expect(refusals).toEqual(['EACCES', 'EINVAL', 'EINVAL', 'EINVAL']);
});
