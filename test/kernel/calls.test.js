import * as c from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { CREATE, KEY, MIB, outcome, PAGE, start, stat, withCode } from '../support/calls.js';

describe('cases that other implementations got wrong', () => {
  it('gives an exclusive key to one caller', async () => {
    const { p } = await start();
    expect([0, 1].map(() => outcome(p, p.shmget(KEY, 56, CREATE | c.IPC_EXCL)))).toEqual([0, 'EEXIST']);
  });

  it('does not let write permission remove a segment', async () => {
    const { kernel, p } = await start();
    expect(outcome(p, p.shmctl(kernel.spawn({ uid: 0 }).shmget(KEY, 1, c.IPC_CREAT | 0o666), c.IPC_RMID))).toBe(
      'EPERM',
    );
  });

  it('lets a stranger use only SHM_STAT_ANY', async () => {
    const { kernel, p } = await start();
    const id = p.shmget(KEY, 1, CREATE);
    const q = kernel.spawn({ uid: 1001 });
    const results = [c.IPC_STAT, c.SHM_STAT, c.SHM_STAT_ANY].map((cmd) =>
      outcome(q, q.shmctl(id, cmd, new c.ShmidDs())),
    );
    expect(results).toEqual(['EACCES', 'EACCES', id]);
  });

  it.each([0, c.IPC_CREAT | c.IPC_EXCL])('makes a new private segment each time, with flags %i', async (flags) => {
    const { p } = await start();
    expect([0, 1, 2].map(() => p.shmget(c.IPC_PRIVATE, 8192, flags | 0o600))).toEqual([0, 1, 2]);
  });

  it('keeps a removed segment until its last detach', async () => {
    const { p } = await start();
    const id = p.shmget(KEY, 1, CREATE);
    const at = p.shmat(id);
    p.shmctl(id, c.IPC_RMID);
    expect(stat(p, id)).toMatchObject({ shm_perm: { mode: 0o1600, key: 0 }, shm_nattch: 1 });
    expect([p.shmctl(id, c.IPC_RMID), p.shmdt(at), stat(p, id)]).toEqual([0, 0, 'EINVAL']);
  });

  it.each(['exit', 'exec'])('counts attachments through fork and %s', async (end) => {
    const { p } = await start();
    const id = p.shmget(KEY, 1, CREATE);
    let at, child;
    const steps = [() => (at = p.shmat(id)), () => (child = p.fork()), () => p.shmdt(at), () => child[end]()];
    expect(steps.map((step) => (step(), stat(p, id).shm_nattch))).toEqual([1, 2, 1, 0]);
  });

  it('replaces a mapping only with SHM_REMAP', async () => {
    const { p } = await start();
    const id = p.shmget(KEY, 1, CREATE);
    const at = p.shmat(id, 0, c.SHM_RDONLY);
    expect([outcome(p, p.shmat(id, at)), p.shmat(id, at, c.SHM_REMAP)]).toEqual(['EINVAL', at]);
    p.write(at, Uint8Array.of(7));
    expect(p.read(at, 1)[0]).toBe(7);
  });

  it('takes only owner and mode from IPC_SET', async () => {
    const { p } = await start();
    const id = p.shmget(KEY, 1000, CREATE);
    const ds = stat(p, id);
    ds.shm_perm.mode = 0o640;
    ds.shm_segsz = 5;
    const before = JSON.stringify(ds);
    expect([p.shmctl(id, c.IPC_SET, ds), JSON.stringify(ds)]).toEqual([0, before]);
    expect(stat(p, id)).toMatchObject({ shm_perm: { mode: 0o640 }, shm_segsz: 1000 });
  });

  it('maps whole pages but remembers the size asked for', async () => {
    const { p } = await start();
    const at = p.shmat(p.shmget(KEY, 2048, CREATE));
    p.write(at + 4095, Uint8Array.of(1));
    expect([p.read(at + 4095, 1)[0], outcome(p, p.shmget(KEY, 2049, 0))]).toEqual([1, 'EINVAL']);
  });

  it('detaches only at the attach address, once', async () => {
    const { p } = await start();
    const at = p.shmat(p.shmget(KEY, 8192, CREATE));
    expect([at + PAGE, at, at].map((address) => outcome(p, p.shmdt(address)))).toEqual(['EINVAL', 0, 'EINVAL']);
    expect(() => p.write(at, Uint8Array.of(1))).toThrow(withCode('SIGSEGV'));
  });
});

describe('the errors of shmctl(2)', () => {
  it.each([
    ['EACCES', { uid: 1 }, 0, c.IPC_STAT, null],
    [0, { uid: 1, caps: ['CAP_IPC_OWNER'] }, 0, c.IPC_STAT, new c.ShmidDs()],
    ['EFAULT', {}, 0, c.IPC_STAT, null],
    ['EFAULT', {}, 9, c.IPC_SET, undefined],
    ['EINVAL', {}, 9, c.IPC_STAT, null],
    ['EINVAL', {}, 0, 99, null],
    ['EINVAL', {}, 1, c.SHM_STAT_ANY, new c.ShmidDs()],
    ['ENOMEM', { memlock: PAGE }, 0, c.SHM_LOCK, null],
    [0, { memlock: Infinity }, 0, c.SHM_LOCK, null],
    ['EPERM', { memlock: 0 }, 0, c.SHM_LOCK, null],
    ['EPERM', { uid: 1 }, 0, c.SHM_UNLOCK, null],
    ['EPERM', { uid: 0, caps: ['CAP_IPC_OWNER'] }, 0, c.IPC_SET, new c.ShmidDs()],
    [0, { uid: 1, caps: ['CAP_SYS_ADMIN'] }, 0, c.IPC_RMID, null],
  ])('gives %s to %j for id %i and command %i', async (expected, credentials, id, cmd, buf) => {
    const { kernel, p } = await start();
    p.shmget(KEY, 2 * PAGE, CREATE);
    const q = kernel.spawn(credentials);
    expect(outcome(q, q.shmctl(id, cmd, buf))).toBe(expected);
  });

  it.each([
    ['linux', 'EINVAL', 'EACCES'],
    ['man-page', 'EIDRM', 'attached'],
  ])('under %s semantics gives %s for a removed id', async (semantics, removed, executable) => {
    const { p } = await start({ semantics });
    const id = p.shmget(KEY, 1, CREATE);
    const at = p.shmat(id, 0, c.SHM_EXEC);
    expect(at > 0 ? 'attached' : outcome(p, at)).toBe(executable);
    p.exec();
    p.shmctl(id, c.IPC_RMID);
    expect([stat(p, id), stat(p, id + 1), stat(p, id + 32768)]).toEqual([removed, 'EINVAL', 'EINVAL']);
  });
});

describe('bad input', () => {
  it.each([NaN, 1.5, '1', null, 2 ** 64, -(2 ** 64), Infinity, {}])(
    'gives EINVAL for %s in any position',
    async (bad) => {
      const { p } = await start();
      const id = p.shmget(KEY, 1, CREATE);
      const ds = stat(p, id);
      ds.shm_perm.uid = bad;
      const calls = [
        () => p.shmget(bad, 1, CREATE),
        () => p.shmget(1, bad, CREATE),
        () => p.shmget(1, 1, bad),
        () => p.shmat(bad),
        () => p.shmat(id, bad),
        () => p.shmat(id, 0, bad),
        () => p.shmdt(bad),
        () => p.shmctl(bad, c.IPC_RMID),
        () => p.shmctl(id, bad),
        () => p.shmctl(id, c.IPC_SET, ds),
        () => p.munmap(bad, 1),
        () => p.mprotect(0, 1, bad),
        () => p.unshare(bad),
      ];
      expect(calls.map((call) => outcome(p, call()))).toEqual(calls.map(() => 'EINVAL'));
      expect(stat(p, id).shm_perm.uid).toBe(1000);
    },
  );

  it('never wraps a size, an id or an address', async () => {
    const { p } = await start();
    const at = p.shmat(p.shmget(KEY, 1, CREATE));
    expect([outcome(p, p.shmget(0, 2 ** 32 + 1, CREATE)), stat(p, 2 ** 32), outcome(p, p.shmdt(at + 2 ** 32))]).toEqual(
      ['ENOMEM', 'EINVAL', 'EINVAL'],
    );
    expect(() => p.read(at, 2 ** 32 + 1)).toThrow(withCode('SIGSEGV'));
  });

  it('names the argument where C has no errno', async () => {
    const { kernel, p } = await start();
    const id = p.shmget(KEY, 1, CREATE);
    expect(() => p.shmctl(id, c.IPC_STAT, new c.ShmUsage())).toThrow(/buf must be a ShmidDs/);
    expect(() => p.write(0, 'text')).toThrow(/bytes/);
    expect(() => p.read(0.5, 1)).toThrow(/addr/);
    expect(() => kernel.spawn({ pid: p.pid })).toThrow(`pid ${p.pid} is in use`);
    expect(() => kernel.spawn({ user: 1 })).toThrow(/no option "user"/);
    expect(() => kernel.spawn({ caps: ['CAP_FLY'] })).toThrow(/caps.*CAP_FLY/);
    expect(() => kernel.spawn({ uid: -1 })).toThrow(/uid/);
    expect(() => kernel.reclaim(NaN)).toThrow(/pages/);
    await expect(c.createKernel({ maxBytes: 8192 * MIB })).rejects.toThrow(/maxBytes/);
  });

  it('refuses an exited process, even when its slot has a new user', async () => {
    const { kernel, p } = await start();
    p.exit();
    expect(kernel.process(p.pid)).toBeUndefined();
    const successor = kernel.spawn({ pid: p.pid });
    expect(kernel.process(p.pid)).toBe(successor);
    for (const call of [
      () => p.shmget(KEY, 1, CREATE),
      () => stat(p, 0),
      () => p.shmat(NaN),
      () => p.fork(),
      () => p.exit(),
    ]) {
      expect(call).toThrow(withCode('ERR_PROCESS_EXITED'));
    }
  });

  it('survives a clock that fails, and keeps times past 2106', async () => {
    let now = NaN;
    const { p } = await start({ clock: () => now });
    expect(() => p.shmget(KEY, 1, CREATE)).toThrow(/clock/);
    now = 2 ** 33 * 1000 + 999;
    expect(stat(p, p.shmget(KEY, 1, CREATE)).shm_ctime).toBe(2 ** 33);
  });
});

it('has helpers that answer as glibc does, and buffers that serialise', async () => {
  const { p } = await start();
  const limits = new c.ShmLimits();
  p.shmctl(0, c.IPC_INFO, limits);
  expect(JSON.parse(JSON.stringify(limits))).toMatchObject({ shmmax: '18446744073692774399', shmmni: 4096 });
  expect([c.ftok(0xfe01, 0x12345678, 'A'), c.ftok(1n, 2n, 0xff)]).toEqual([0x41015678, 0xff010002 | 0]);
  expect([c.strerror(c.EIDRM), c.strerror(9999), c.errnoName(13)]).toEqual([
    'Identifier removed',
    'Unknown error 9999',
    'EACCES',
  ]);
});
