// What the test workers do. Each job gets the joined kernel, its data, and shared flags: 0 is "stop", 1 counts arrivals.

import * as c from 'sysvipc-wasm';
import { instantiate } from 'sysvipc-wasm/wasi';

const CREATE = c.IPC_CREAT | 0o666;
const running = (flags) => Atomics.load(flags, 0) === 0;

function meet(flags, arrivals) {
  Atomics.add(flags, 1, 1);
  while (Atomics.load(flags, 1) < arrivals);
}

/** One call of a history; returns what a caller can observe of it. */
export function perform(p, [op, n]) {
  const ds = new c.ShmidDs();
  const values = new Uint16Array(2);
  const result = {
    create: () => p.shmget(n + 1, 1, CREATE | c.IPC_EXCL),
    find: () => p.shmget(n + 1, 0, 0),
    remove: () => p.shmctl(n, c.IPC_RMID),
    attach: () => p.shmat(n),
    lock: () => p.shmctl(n, c.SHM_LOCK),
    stat: () => p.shmctl(n, c.IPC_STAT, ds),
    info: () => p.shmctl(0, c.SHM_INFO, new c.ShmUsage()),
    exec: () => p.exec(),
    up: () => p.semop(0, [{ sem_num: n, sem_op: 1 }]),
    down: () => p.semop(0, [{ sem_num: n, sem_op: -1, sem_flg: c.IPC_NOWAIT }]),
    move: () =>
      p.semop(0, [
        { sem_num: n, sem_op: -1, sem_flg: c.IPC_NOWAIT },
        { sem_num: 1 - n, sem_op: 1 },
      ]),
    values: () => p.semctl(0, 0, c.GETALL, values) || values.join(),
    send: () => p.msgsnd(0, n + 1, new Uint8Array(n)),
    receive: () => p.msgrcv(0, new c.MsgBuf(1), 0, c.IPC_NOWAIT),
  }[op]();
  return `${result === -1 ? -p.errno : result} ${ds.shm_nattch} ${ds.shm_perm.mode} ${ds.shm_perm.key}`;
}

export const jobs = {
  /** Waits until a program has counted up a word, and takes the word away from it. */
  disturb(kernel, { pid, address, change }, flags) {
    const p = kernel.process(pid);
    const counter = new Int32Array(kernel.memory.buffer, p.translate(address), 1);
    meet(flags, 1);
    let seen;
    while ((seen = Atomics.load(counter, 0)) <= 1000);
    if (change === 'detach') p.shmdt(address);
    else if (change === 'protect') p.mprotect(address, 4096, c.PROT_READ);
    else p.exit();
    return seen;
  },
  /** Fills an attachment again and again, until it is taken away. Then waits to be told to make a call. */
  async flood(kernel, { pid, address, size, program }, flags) {
    const p = kernel.process(pid);
    const ones = new Uint8Array(size).fill(1);
    const fill = program ? (await instantiate(p, program)).exports.fill : () => p.write(address, ones);
    fill(address, size);
    meet(flags, 1);
    try {
      for (;;) fill(address, size);
    } catch (error) {
      return error.code;
    }
  },
  /** Has a program that stores into a segment, and then does `how` until it is told to stop. It makes no call meanwhile. */
  async linger(kernel, { pid, address, program, how }, flags) {
    const p = kernel.process(pid);
    const wait = () => (meet(flags, 1), Atomics.wait(flags, 2, 0));
    const arrive = () => meet(flags, 1);
    const { exports } = await instantiate(p, program, { host: { wait, arrive } });
    if (how === 'sleeps in a call') {
      exports.table.get(0)(address);
      arrive();
      p.semop(p.semget(1, 1, CREATE), [{ sem_num: 0, sem_op: -1 }]);
    } else if (how === 'is back in its event loop') {
      exports.table.get(0)(address);
      arrive();
      await new Promise((never) => setTimeout(never, 1e6));
    } else {
      exports[how](address);
      wait();
    }
    return kernel.check();
  },
  /** Keeps uid, gid and mode equal, and attachments a multiple of three, between calls. */
  rewrite(kernel, { id }, flags) {
    const p = kernel.spawn({ uid: 0 });
    const ds = new c.ShmidDs();
    const parent = kernel.process(1);
    Atomics.add(flags, 1, 1);
    for (let i = 0; running(flags); i = (i + 1) & 0o777) {
      Object.assign(ds.shm_perm, { uid: i, gid: i, mode: i });
      p.shmctl(id, c.IPC_SET, ds);
      if (i % 16 === 0) parent.fork().exit();
    }
  },

  sleepOnWord(kernel, _, flags) {
    const memory = c.openSharedMemory(kernel.spawn(), { name: '/words' });
    Atomics.add(flags, 1, 1);
    return memory.waitSync(0, 0);
  },

  /** Adds to a plain counter under a lock that is made of a futex. */
  futexLock(kernel, { rounds, workers }, flags) {
    const memory = c.openSharedMemory(kernel.spawn(), { name: '/words' });
    const words = new Int32Array(memory.bytes.buffer, memory.bytes.byteOffset, 2);
    meet(flags, workers);
    for (let i = 0; i < rounds; i++) {
      if (Atomics.compareExchange(words, 0, 0, 1)) while (Atomics.exchange(words, 0, 2)) memory.waitSync(0, 2);
      words[1]++;
      if (i % 500 === 0) Atomics.wait(flags, 0, 0, 0.2);
      if (Atomics.exchange(words, 0, 0) === 2) memory.wake(0, 1);
    }
  },

  resize(kernel, { size }) {
    c.openSharedMemory(kernel.spawn(), { name: '/words' }).resize(size);
  },

  race(kernel, { keys, workers }, flags) {
    const p = kernel.spawn();
    meet(flags, workers);
    return Array.from({ length: keys }, (_, key) => p.shmget(key + 1, 1, CREATE | c.IPC_EXCL)).filter((id) => id >= 0);
  },

  /** Returns how often an attach succeeded and its segment then was not there. */
  attachAndRemove(kernel, { workers }, flags) {
    const p = kernel.spawn();
    let lost = 0;
    meet(flags, workers);
    for (let i = 0; i < 30_000; i++) {
      const id = p.shmget(7, 4096, CREATE);
      const at = p.shmat(id);
      if (i % 2) p.shmctl(id, c.IPC_RMID);
      if (at !== -1 && (p.shmctl(id, c.IPC_STAT, new c.ShmidDs()) !== 0 || p.shmdt(at) !== 0)) lost++;
    }
    return lost;
  },

  grow(kernel, { pid, size }) {
    const p = kernel.process(pid);
    const at = p.shmat(p.shmget(0, size, CREATE));
    p.write(at + size - 1, Uint8Array.of(77));
    return at;
  },

  histories(kernel, { rounds, workers }, flags) {
    return rounds.map(({ pid, calls }, round) => {
      const p = kernel.process(pid);
      meet(flags, workers * (round + 1));
      return calls.map((call) => ({
        call,
        from: Atomics.add(flags, 2, 1),
        result: perform(p, call),
        to: Atomics.add(flags, 2, 1),
      }));
    });
  },

  /** Adds to a plain counter under a lock, which is taken in each of the ways that there are. */
  count(kernel, { id, rounds, workers }, flags) {
    const p = kernel.spawn();
    meet(flags, workers);
    for (let i = 0; i < rounds; i++) {
      const sem_flg = i % 64 === 0 ? c.SEM_UNDO : 0;
      const down = [{ sem_num: 0, sem_op: -1, sem_flg }, ...(i % 50 === 0 ? [{ sem_num: 1, sem_op: 0 }] : [])];
      while (p.semtimedop(id, down, i % 7 ? null : 0.01) !== 0);
      flags[3]++;
      p.semop(id, [{ sem_num: 0, sem_op: 1, sem_flg }]);
    }
  },

  /** Takes units with short timeouts until told to stop, and returns how many it got and how it failed. */
  take(kernel, { pid, id }, flags) {
    const p = kernel.process(pid);
    const outcomes = {};
    Atomics.add(flags, 1, 1);
    for (let i = 0; running(flags); i++) {
      const result = p.semtimedop(id, [{ sem_num: 0, sem_op: -1 }], (i % 20) / 50) && c.errnoName(p.errno);
      outcomes[result] = (outcomes[result] ?? 0) + 1;
    }
    return outcomes;
  },

  holdAndSleep(kernel, { set, queue }, flags) {
    const p = kernel.spawn();
    p.semop(set, [{ sem_num: 0, sem_op: -1, sem_flg: c.SEM_UNDO }]);
    Atomics.add(flags, 1, 1);
    return p.msgrcv(queue, new c.MsgBuf(9));
  },

  /** Calls of every kind, to be killed in the middle of. A message's text is its length, repeated. */
  churn(kernel, { id, set, queue }, flags) {
    const p = kernel.spawn();
    const buf = new c.MsgBuf(255);
    const change = (sem_num, sem_op, sem_flg = c.SEM_UNDO) => ({ sem_num, sem_op, sem_flg });
    let length = 0;
    Atomics.add(flags, 1, 1);
    while (running(flags)) {
      const own = p.shmget(99, 40_000, CREATE);
      const at = p.shmat(own);
      p.shmctl(own, c.IPC_RMID);
      p.write(at + 4000, new Uint8Array(200).fill(0xee));
      p.shmctl(own, c.SHM_LOCK);
      p.munmap(at + 8192, 4096);
      for (let i = 0; i < 8; i++) p.shmat(id);
      p.fork().exit();
      p.mlock(p.mremap(at, 4096, 8192, c.MREMAP_MAYMOVE), 4096);
      p.clone(c.CLONE_VM | c.CLONE_THREAD | c.CLONE_SYSVSEM).exit();
      const handle = p.shmOpen('/churn', c.O_RDWR | c.O_CREAT);
      p.pwrite(handle, new Uint8Array(9000).fill(0xee), 5000);
      const word = p.mmap(0, 40_000, c.PROT_READ | c.PROT_WRITE, c.MAP_SHARED, handle);
      p.mprotect(p.mmap(0, 1 << 20, c.PROT_NONE, c.MAP_PRIVATE | c.MAP_ANONYMOUS), 8192, c.PROT_WRITE);
      p.fork().exit();
      p.futex(word, c.FUTEX_WAIT, 0, 0.001);
      p.futex(word, c.FUTEX_REQUEUE, 1, 1, word + 4);
      p.ftruncate(handle, 100);
      p.shmUnlink('/churn');
      kernel.reclaim(1);
      p.exec();
      for (let i = 0; i < 8; i++) {
        p.semop(set, [change(0, -1), change(1, 1)]);
        p.msgsnd(queue, 1, new Uint8Array((length = (length + 37) & 255)).fill(length));
        if (i === 0) p.semtimedop(set, [change(0, -1)], 0.001);
        p.semop(set, [change(1, -1), change(0, 1)]);
        p.semop(set, [change(2, 0, 0)]);
        p.msgrcv(queue, buf, 0, c.IPC_NOWAIT);
      }
      p.semctl(p.semget(99, 2, CREATE), 0, c.IPC_RMID);
    }
  },

  waitThenCreate(kernel, _, flags) {
    const p = kernel.process(1);
    meet(flags, 2);
    return p.shmget(0, 1, CREATE);
  },
};
