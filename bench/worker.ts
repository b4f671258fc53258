// One worker of the benchmarks in workers.ts. Replies to each task with the nanoseconds for one operation.

import { once } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { IPC_SET, IPC_STAT, joinKernel, ShmidDs, type Ticket } from 'sysvipc-wasm';
import { fail } from './paths.js';

export type Task = 'stat' | 'set' | 'flag' | 'message';

export interface Assignment {
  ticket: Ticket;
  id: number;
  /** The first worker starts each round trip. */
  first: boolean;
  peer: MessagePort;
}

const { ticket, id, first, peer } = workerData as Assignment;
const p = (await joinKernel(ticket)).spawn();
const bytes = p.view(p.shmat(id), 4);
const flag = new Int32Array(bytes.buffer, bytes.byteOffset, 1);
const ds = new ShmidDs();
p.shmctl(id, IPC_STAT, ds);

const TASKS: Record<Task, [count: number, run: (count: number) => void | Promise<void>]> = {
  stat: [
    4e6,
    (count) => {
      for (let i = 0; i < count; i++) if (p.shmctl(id, IPC_STAT, ds) < 0) fail();
    },
  ],
  set: [
    3e5,
    (count) => {
      for (let i = 0; i < count; i++) if (p.shmctl(id, IPC_SET, ds) < 0) fail();
    },
  ],
  flag: [
    1e5,
    (count) => {
      const turn = first ? 0 : 1;
      for (let i = 0; i < count; i++) {
        // Spins, but yields now and then in case both workers share a core.
        for (let spins = 1; Atomics.load(flag, 0) !== turn; spins++)
          if (spins % 1e5 === 0) Atomics.wait(flag, 0, 1 - turn, 0.01);
        Atomics.store(flag, 0, 1 - turn);
      }
    },
  ],
  message: [
    1000,
    async (count) => {
      for (let i = 0; i < count; i++) {
        if (first) peer.postMessage(i);
        await once(peer, 'message');
        if (!first) peer.postMessage(i);
      }
    },
  ],
};

parentPort?.on('message', async (task: Task) => {
  const [count, run] = TASKS[task];
  const start = performance.now();
  await run(count);
  parentPort?.postMessage(((performance.now() - start) * 1e6) / count);
});
