// clone, the other memory calls, and what else an emulator asks of the library.

import * as c from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { CREATE, PAGE, start, stat, usage, withCode } from '../support/calls.js';

const THREAD = c.CLONE_VM | c.CLONE_THREAD | c.CLONE_SYSVSEM | 0xf00;
const MOVE = c.MREMAP_MAYMOVE | c.MREMAP_FIXED;
const [A, B] = [0x100000, 0x200000];

async function attached(addressSpace, options) {
  const { kernel, p } = await start(options);
  p.bind({ addressSpace });
  const id = p.shmget(0, 3 * PAGE, CREATE);
  p.shmat(id, A);
  return { kernel, p, id, count: () => stat(p, id).shm_nattch };
}

describe('clone', () => {
  it('shares an address space until exec or the last exit', async () => {
    const { kernel, p, id, count } = await attached();
    p.clone(c.CLONE_VM).exit();
    const vforked = p.clone(c.CLONE_VM);
    vforked.exec();
    expect([count(), vforked.attachments(), p.attachments().length]).toEqual([1, [], 1]);
    expect([p.clone(c.CLONE_VM).shmdt(A), count(), p.translate(A)]).toEqual([0, 0, -1]);
    const [owner, other] = [vforked, vforked.clone(THREAD)];
    owner.shmat(id, A);
    owner.exit();
    expect([count(), other.exit(), count(), kernel.check()]).toEqual([1, undefined, 0, []]);
  });

  it("reports a thread by its process's pid, and undoes with the last, across a snapshot", async () => {
    const { kernel, p, id } = await attached();
    const thread = p.clone(THREAD);
    const set = thread.semget(0, 1, CREATE);
    thread.semop(set, [{ sem_num: 0, sem_op: 2, sem_flg: c.SEM_UNDO }]);
    expect([thread.pid, stat(p, thread.shmget(0, 1, CREATE)).shm_cpid, p.semctl(set, 0, c.GETPID)]).toEqual([
      p.pid + 1,
      p.pid,
      p.pid,
    ]);
    expect([thread.unshare(c.CLONE_NEWUSER), thread.errno]).toEqual([-1, c.EINVAL]);

    const restored = await c.createKernel({ restore: kernel.snapshot() });
    const observer = restored.spawn();
    const seen = () => [observer.semctl(set, 0, c.GETVAL), stat(observer, id).shm_nattch];
    restored.process(p.pid).exit();
    expect(seen()).toEqual([2, 1]);
    restored.process(thread.pid).exit();
    expect([seen(), stat(observer, id).shm_lpid, restored.check()]).toEqual([[0, 0], p.pid, []]);
  });

  it('makes namespaces, and refuses as Linux does', async () => {
    const { kernel, p, id } = await attached();
    const child = p.clone(c.CLONE_NEWUSER | c.CLONE_NEWIPC);
    expect([child.shmat(id), child.attachments().length]).toEqual([-1, 1]);
    const refusals = [
      c.CLONE_NEWIPC,
      c.CLONE_THREAD,
      c.CLONE_NEWUSER | c.CLONE_NEWIPC | c.CLONE_SYSVSEM,
      THREAD | c.CLONE_NEWUSER,
    ];
    expect(refusals.map((flags) => p.clone(flags) ?? p.errno)).toEqual([c.EPERM, c.EINVAL, c.EINVAL, c.EINVAL]);
    expect(kernel.check()).toEqual([]);
  });
});

describe('the other memory calls', () => {
  it("show nothing past a segment's end, to a hook or through a snapshot", async () => {
    const events = [];
    const { kernel, p } = await attached({ map: (event) => void events.push(event) });
    expect(p.mremap(A, 3 * PAGE, 5 * PAGE, 0)).toBe(A);
    expect(events.slice(1)).toMatchObject([
      { cause: 'remap', addr: A, length: 3 * PAGE, prot: 3 },
      { cause: 'remap', addr: A + 3 * PAGE, length: 2 * PAGE, prot: 0, memoryOffset: -1 },
    ]);
    p.madvise(A, PAGE, c.MADV_DONTFORK);
    const again = (await c.createKernel({ restore: kernel.snapshot() })).process(p.pid);
    expect(() => again.read(A + 2 * PAGE, PAGE + 1)).toThrow(withCode('SIGBUS'));
    expect([again.translate(A + 3 * PAGE), again.fork().attachments()[0].addr]).toEqual([-1, A + PAGE]);
  });

  it('ask the emulator before growing or moving', async () => {
    const asked = [];
    const place = ({ addr, length, fixed }) => (
      asked.push([addr, length, fixed]),
      addr === A + 3 * PAGE ? null : fixed ? addr : B
    );
    const { p } = await attached({ place });
    expect([p.mremap(A, 3 * PAGE, 4 * PAGE, 0), p.errno]).toEqual([-1, c.ENOMEM]);
    expect([p.mremap(A, 3 * PAGE, 4 * PAGE, c.MREMAP_MAYMOVE), p.mremap(B, PAGE, PAGE, MOVE, A)]).toEqual([B, A]);
    expect([asked[1], asked.at(-1)]).toEqual([
      [A + 3 * PAGE, PAGE, true],
      [A, PAGE, true],
    ]);
  });

  it('keep locked pages in, within a limit', async () => {
    const { kernel, p, id } = await attached(undefined, { residentPages: 1 });
    p.setCredentials({ memlock: 2 * PAGE });
    expect([p.mlock(A, 3 * PAGE), p.errno, p.mlock(A + PAGE, 2 * PAGE)]).toEqual([-1, c.ENOMEM, 0]);
    p.read(A, 1);
    expect([kernel.reclaim(9), p.pageStates(id), kernel.check()]).toEqual([0, ['swapped', 'resident', 'resident'], []]);
    const restored = await c.createKernel({ restore: kernel.snapshot() });
    expect(restored.reclaim(9)).toBe(0);
    expect([p.munlock(A, 3 * PAGE), usage(p).shm_rss, kernel.check()]).toEqual([0, 1, []]);
  });
});

describe('an emulator', () => {
  it('learns why a hook is called', async () => {
    const causes = [];
    const note = ({ cause }) => void causes.push(cause);
    const { p, id } = await attached({ map: note, unmap: note, protect: note });
    p.fork().exit();
    p.mremap(A, 3 * PAGE, 3 * PAGE, MOVE, B);
    p.mprotect(B, PAGE, 0);
    p.munmap(B, PAGE);
    p.shmdt(B);
    p.shmat(id);
    p.exec();
    expect(causes.join(' ')).toBe('attach fork exit remap remap protect unmap detach attach exec');
  });

  it('may fail in its map hook, which undoes the attach or the fork', async () => {
    let map = () => {};
    const unmapped = [];
    const { kernel, p, id, count } = await attached({ map: () => map(), unmap: (event) => unmapped.push(event) });
    map = () => -c.ENOMEM;
    expect([p.shmat(id), p.errno, p.clone(0), p.errno]).toEqual([-1, c.ENOMEM, null, c.ENOMEM]);
    expect(() => p.fork()).toThrow(withCode('ERR_HOOK_REFUSED'));
    map = () => JSON.parse('{');
    for (const call of [() => p.shmat(id), () => p.fork()]) expect(call).toThrow(SyntaxError);
    expect([count(), unmapped, [2, 3, 4].map((pid) => kernel.process(pid)), kernel.check()]).toEqual([
      1,
      [],
      Array(3).fill(undefined),
      [],
    ]);
  });

  it('lists and protects the attached parts of a range', async () => {
    const { p, id } = await attached();
    p.shmat(id, B);
    expect(p.mprotect(A + PAGE, B - A, c.PROT_READ, { attachedOnly: true })).toBe(0);
    expect(p.attachments(A + 2 * PAGE, B - A)).toMatchObject([
      {
        addr: A + 2 * PAGE,
        length: PAGE,
        offset: 2 * PAGE,
        prot: 1,
        shmid: id,
        memoryOffset: p.translate(A + 2 * PAGE),
      },
      { addr: B, length: PAGE, prot: 1 },
      { addr: B + PAGE, length: PAGE, prot: 3 },
    ]);
  });

  it("reads credentials, /proc and another process's maps, and asks about numbers", async () => {
    const { kernel, p } = await attached();
    const given = { uid: 5, gid: 6, ruid: 7, groups: [8, 9], memlock: Infinity };
    const other = kernel.spawn({ ...given, caps: (1n << 14n) | (1n << 63n), abi: 'i386' });
    expect(other.credentials()).toEqual({ ...given, caps: ['CAP_IPC_LOCK'] });
    const maps = (reader, pid = p.pid) => reader.readProc(`/proc/${pid}/maps`) ?? reader.errno;
    const own = p.readProc('/proc/self/maps');
    expect([maps(kernel.spawn()), maps(kernel.spawn({ uid: 0 })), maps(other), maps(p, 99)]).toEqual([
      own,
      own,
      c.EACCES,
      c.ENOENT,
    ]);
    expect([p.procPaths().length > 15, p.procPaths().filter((path) => p.readProc(path) === null)]).toEqual([true, []]);
    expect([29, 29n, 117, -1].map((number) => [p, other].map((who) => +who.handlesSyscall(number)).join(''))).toEqual([
      '10',
      '10',
      '01',
      '00',
    ]);
  });

  it('holds a namespace with no process in it', async () => {
    const { kernel } = await start();
    const maker = kernel.spawn({ uid: 0 }).clone(c.CLONE_NEWIPC);
    const id = maker.shmget(7, 1, CREATE);
    const held = maker.holdNamespaces();
    maker.exit();
    for (const where of [kernel, await c.createKernel({ restore: kernel.snapshot() })]) {
      const [visitor, hold] = [where.spawn({ uid: 0 }), where.namespaces(held.id)];
      expect([visitor.setns(hold, c.CLONE_NEWIPC), visitor.shmget(7, 0, 0)]).toEqual([0, id]);
      hold.close();
      hold.close();
      expect([visitor.setns(hold, c.CLONE_NEWIPC), where.namespaces(held.id), where.check()]).toEqual([
        -1,
        undefined,
        [],
      ]);
    }
  });
});
