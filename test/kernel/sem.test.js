import * as c from 'sysvipc-wasm';
import { describe, expect, it } from 'vitest';
import { CREATE, DOWN, KEY, MIB, op, outcome, room, start, UP, valuesOf, withCode } from '../support/calls.js';

const U = c.SEM_UNDO;

async function withSet(count, options) {
  const { kernel, p } = await start(options);
  return { kernel, p, id: p.semget(KEY, count, CREATE) };
}

describe('what real users do', () => {
  it('PostgreSQL', async () => {
    const { kernel, p } = await start();
    kernel.spawn({ uid: 0 }).writeProc('/proc/sys/kernel/sem', '32000 1024000000 500 2');
    expect([1, 1, 2, 3].map((key) => outcome(p, p.semget(key, 17, 0o3600)))).toEqual([0, 'EEXIST', 1, 'ENOSPC']);
  });

  it("Apache's accept mutex", async () => {
    const { p, id } = await withSet(1);
    p.semctl(id, 0, c.SETVAL, 1);
    const children = [p.fork(), p.fork(), p.fork()];
    const lock = (child) => child.semopAsync(id, [op(0, -1, U)]);
    const [a, b, third] = children.map(lock);
    children[0].exit();
    p.semctl(id, 0, c.IPC_RMID);
    expect(await Promise.all([a, b, third, lock(children[2])])).toEqual([0, 0, -c.EIDRM, -c.EINVAL]);
  });

  it("PHP's sem_get and sem_acquire", async () => {
    const { p, id } = await withSet(3);
    const first = p.fork();
    first.semop(id, [op(2, 0), op(2, 1, U), op(1, 1, U)]);
    first.semctl(id, 0, c.SETVAL, 1);
    first.semop(id, [op(2, -1, U)]);
    first.semop(id, [op(0, -1, U)]);
    expect(outcome(p, p.semop(id, [op(0, -1, U | c.IPC_NOWAIT)]))).toBe('EAGAIN');
    first.exit();
    expect(valuesOf(p, id, 3)).toEqual([1, 0, 0]);
  });

  it("Qt's QSystemSemaphore", async () => {
    const { p, id } = await withSet(1);
    const producer = p.fork();
    let posted = 0;
    while (producer.semop(id, [op(0, 1, U)]) === 0 && p.semop(id, DOWN) === 0) posted++;
    expect([posted, producer.errno]).toEqual([32768, c.ERANGE]);
  });

  it('JetBrains Toolbox', async () => {
    const { p, id } = await withSet(1, { clock: () => 5000 });
    const ds = new c.SemidDs();
    const otime = () => p.semctl(id, 0, c.IPC_STAT, ds) || ds.sem_otime;
    expect([p.semctl(id, 0, c.SETVAL, 1), otime(), p.semop(id, DOWN), otime()]).toEqual([0, 0, 0, 5]);
    expect(ds).toEqual({
      sem_otime: 5,
      sem_ctime: 5,
      sem_nsems: 1,
      sem_perm: expect.objectContaining({ key: KEY, mode: 0o600 }),
    });
  });

  it("Python's sysv_ipc", async () => {
    const { p, id } = await withSet(1);
    p.semctl(id, 0, c.SETVAL, 32767);
    expect([outcome(p, p.semop(id, UP)), p.semctl(id, 0, c.GETVAL)]).toEqual(['ERANGE', 32767]);
  });
});

describe('a sleeping call', () => {
  it('takes its place before its promise is returned, and is served in order', async () => {
    const { p, id } = await withSet(1);
    const served = [];
    const calls = [2, 1, 1].map((units, i) => p.semopAsync(id, [op(0, -units)]).then(() => served.push(i)));
    expect([p.semctl(id, 0, c.GETNCNT), p.sleepingCalls()]).toEqual([3, Array(3).fill({ call: 'semop', id })]);
    for (const units of [1, 2, 1]) p.semop(id, [op(0, units)]);
    await Promise.all(calls);
    expect(served).toEqual([1, 0, 2]);
  });

  it('is sorted by falling semaphore when the first longer call joins the line', async () => {
    const { p, id } = await withSet(3);
    const served = [];
    const calls = [[op(0, -1)], [op(1, -1)], [op(2, -1), op(2, -1)]].map((ops, i) =>
      p.semopAsync(id, ops).then(() => served.push(i)),
    );
    p.semctl(id, 0, c.SETALL, Uint16Array.of(1, 1, 2));
    await Promise.all(calls);
    expect(served).toEqual([1, 0, 2]);
  });

  it('ends once: by its timeout, its signal, an interrupt, an exit or the close', async () => {
    const { kernel, p, id } = await withSet(1);
    const other = await c.joinKernel(kernel.share());
    const [interrupted, exited] = [p.fork(), p.fork()];
    const controller = new AbortController();
    const began = performance.now();
    const calls = [
      p.semopAsync(id, DOWN, { timeout: 20 }),
      p.semopAsync(id, DOWN, { signal: controller.signal, timeout: 2 ** 40 }),
      interrupted.semopAsync(id, DOWN),
      exited.semopAsync(id, DOWN),
      other.process(p.pid).semopAsync(id, DOWN),
      p.semopAsync(id, UP, { signal: AbortSignal.abort() }),
    ];
    controller.abort();
    interrupted.interrupt();
    exited.exit();
    other.close();
    expect(await Promise.all(calls)).toEqual([-c.EAGAIN, ...Array(5).fill(-c.EINTR)]);
    expect([performance.now() - began >= 20, p.semctl(id, 0, c.GETNCNT), p.semctl(id, 0, c.GETVAL)]).toEqual([
      true,
      0,
      0,
    ]);
  });

  it('keeps its success if it is aborted just after being served', async () => {
    const { p, id } = await withSet(1);
    const controller = new AbortController();
    const call = p.semopAsync(id, DOWN, { signal: controller.signal });
    p.semop(id, UP);
    controller.abort();
    expect([await call, p.semctl(id, 0, c.GETVAL)]).toEqual([0, 0]);
  });

  it('blocks until its timeout', async () => {
    const { p, id } = await withSet(1);
    const began = performance.now();
    expect([0, 15].map((timeout) => outcome(p, p.semtimedop(id, DOWN, timeout)))).toEqual(['EAGAIN', 'EAGAIN']);
    expect(performance.now() - began).toBeGreaterThanOrEqual(15);
  });

  it('is one of thousands that a single call can wake', async () => {
    const { p, id } = await withSet(2);
    const calls = Array.from({ length: 3000 }, (_, i) =>
      p.semopAsync(id, i % 2 ? [op(0, -1, U)] : [op(0, -1), op(1, 1)]),
    );
    p.semop(id, [op(0, 3000)]);
    expect([new Set(await Promise.all(calls)), valuesOf(p, id, 2)]).toEqual([new Set([0]), [0, 1500]]);
  });
});

it('checks what has changed since a run of operations without the lock', async () => {
  let now = 1000;
  const { p, id } = await withSet(1, { clock: () => now });
  const child = p.fork();
  const ds = new c.SemidDs();
  const run = (who) => [UP, DOWN, UP, DOWN].map((ops) => outcome(who, who.semop(id, ops)));
  expect([run(p), run(child), p.semctl(id, 0, c.GETPID)]).toEqual([[0, 0, 0, 0], [0, 0, 0, 0], child.pid]);
  now = 9000;
  run(p);
  expect([p.semctl(id, 0, c.IPC_STAT, ds), ds.sem_otime]).toEqual([0, 9]);
  child.setCredentials({ uid: 7 });
  expect(run(child)).toEqual(Array(4).fill('EACCES'));
  child.exit();
  expect(() => run(child)).toThrow(withCode('ERR_PROCESS_EXITED'));
  p.semctl(id, 0, c.IPC_RMID);
  expect(run(p)).toEqual(Array(4).fill('EINVAL'));
});

it('answers what C could not hold with an errno, and the wrong kind of argument with its name', async () => {
  const { p, id } = await withSet(2);
  const bad = [[], [null], [op(65536, 1)], [op(-1, 1)], [op(0, 32768)], [op(0, 0.5)], [op(0, 1), op('1', 1)], [{}]];
  for (const ops of bad) expect(outcome(p, p.semop(id, ops))).toBe('EINVAL');
  for (const timeout of [-1, NaN, '5']) expect(outcome(p, p.semtimedop(id, UP, timeout))).toBe('EINVAL');
  const faults = [
    () => p.semop(id, null),
    () => p.semctl(id, 0, c.GETALL, new Uint16Array(1)),
    () => p.semctl(id, 0, c.IPC_STAT),
  ];
  expect([...faults.map((call) => outcome(p, call())), valuesOf(p, id, 2)]).toEqual([
    'EFAULT',
    'EFAULT',
    'EFAULT',
    [0, 0],
  ]);
  expect(() => p.semop(id, op(0, 1))).toThrow(/ops must be a list/);
  expect(() => p.semctl(id, 0, c.SETALL, [1, 2])).toThrow(/Uint16Array/);
  await expect(p.semopAsync(id, UP, { signal: 1 })).rejects.toThrow(/AbortSignal/);
});

it("reaches Linux's default limits, and gives all the memory back", async () => {
  const { kernel, p } = await start();
  const before = room(p);
  const large = p.semget(0, 32000, CREATE);
  const values = Uint16Array.from({ length: 32000 }, (_, i) => i);
  const ops = Array.from({ length: 501 }, (_, i) => op(i * 60, 1, U));
  expect([p.semctl(large, 0, c.SETALL, values), outcome(p, p.semop(large, ops)), p.semop(large, ops.slice(1))]).toEqual(
    [0, 'E2BIG', 0],
  );
  expect(valuesOf(p, large, 32000).filter((value, i) => value !== i)).toHaveLength(500);
  const ids = Array.from({ length: 31999 }, (_, i) => p.semget(i + 1, 1, CREATE));
  const info = new c.SemInfo();
  expect([outcome(p, p.semget(0, 1, CREATE)), p.semctl(0, 0, c.SEM_INFO, info), p.semget(777, 0, 0)]).toEqual([
    'ENOSPC',
    31999,
    777,
  ]);
  expect([info, kernel.check()]).toMatchObject([{ semusz: 32000, semaem: 63999, semopm: 500 }, []]);
  for (const id of [large, ...ids]) p.semctl(id, 0, c.IPC_RMID);
  p.exit();
  expect(room(kernel.spawn())).toBe(before);
});

it('takes at most 1,024 operations, whatever semopm says', async () => {
  const { kernel, p, id } = await withSet(1024);
  kernel.spawn({ uid: 0 }).writeProc('/proc/sys/kernel/sem', '32000 1024000000 5000');
  const all = (amount) => Array.from({ length: 1024 }, (_, i) => op(i, amount, U));
  const calls = [p.semopAsync(id, all(-1)), p.semopAsync(id, all(-1))];
  expect([outcome(p, p.semop(id, [...all(1), op(0, 1)])), p.semop(id, all(2)), await Promise.all(calls)]).toEqual([
    'E2BIG',
    0,
    [0, 0],
  ]);
});

it('fails with ENOMEM, and changes nothing, when the memory is full', async () => {
  const { p, id } = await withSet(1, { maxBytes: MIB });
  const queue = p.msgget(0, CREATE);
  const filler = p.shmget(0, room(p) * 4096, CREATE);
  const calls = [
    () => p.semget(0, 999, CREATE),
    () => p.semop(id, [op(0, 1, U)]),
    () => p.msgsnd(queue, 1, new Uint8Array(5000)),
  ];
  expect([...calls.map((call) => outcome(p, call())), await p.semopAsync(id, DOWN)]).toEqual([
    ...Array(3).fill('ENOMEM'),
    -c.ENOMEM,
  ]);
  p.shmctl(filler, c.IPC_RMID);
  expect(calls.map((call) => call())).toEqual([1, 0, 0]);
});
