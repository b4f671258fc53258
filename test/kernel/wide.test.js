// IPC_STAT has a quick way for numbers of up to 31 bits, and must notice each way in which a wider one can come about.

import * as c from 'sysvipc-wasm';
import { expect, it } from 'vitest';
import { CREATE, start, stat } from '../support/calls.js';

const WIDE = 2 ** 31;

function setGroup(p, id, gid) {
  const ds = stat(p, id);
  ds.shm_perm.gid = gid;
  p.shmctl(id, c.IPC_SET, ds);
}

it.each([
  ['an owner', { uid: WIDE }, { shm_perm: { uid: WIDE, cuid: WIDE } }],
  ["a creator's group", { gid: WIDE }, { shm_perm: { gid: WIDE, cgid: WIDE } }],
  ['a size', { size: WIDE }, { shm_segsz: WIDE }],
  ['a time of creation', { first: WIDE }, { shm_ctime: WIDE }],
  ['a new group', { change: (p, id) => setGroup(p, id, WIDE) }, { shm_perm: { gid: WIDE } }],
  ['a time of change', { later: 2 * WIDE, change: (p, id) => setGroup(p, id, 1) }, { shm_ctime: 2 * WIDE }],
  ['a time of attaching', { later: WIDE, change: (p, id) => p.shmat(id) }, { shm_atime: WIDE }],
  ['a time of detaching', { later: WIDE, change: (p, _, at) => p.shmdt(at) }, { shm_dtime: WIDE }],
])('reports %s of 32 bits or more, after a restore too', async (_, given, expected) => {
  const { uid = 1, gid = 1, size = 1, first = 1, later = 1, change } = given;
  let seconds = first;
  const { kernel } = await start({ maxBytes: 2 ** 32, clock: () => 1000 * seconds });
  const p = kernel.spawn({ uid, gid });
  const id = p.shmget(0, size, CREATE);
  const at = change && p.shmat(id);
  seconds = later;
  change?.(p, id, at);
  expect(stat(p, id)).toMatchObject(expected);
  const restored = await c.createKernel({ restore: kernel.snapshot() });
  expect(stat(restored.process(p.pid), id)).toMatchObject(expected);
});
