// One of the two workers of worker-pair.ts. Replies to each task with the nanoseconds for one operation, or for each.

import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { FUTEX_WAIT, FUTEX_WAKE, IPC_SET, IPC_STAT, joinKernel, ShmidDs, type Ticket } from 'sysvipc-wasm';
import { fail } from './paths.js';
import { type Line, mapObject, openChannel, type Transport } from './transports.js';

export interface Assignment {
  ticket: Ticket;
  /** 0 starts each round trip, and sends the stream. */
  side: 0 | 1;
  peer: MessagePort;
}

export interface Task {
  job: keyof typeof JOBS;
  count: number;
  /** From side 0 to side 1, and back. */
  lines: Line[];
  transport?: Transport;
  size?: number;
  /** Whether each operation is timed by itself. */
  singly?: boolean;
}

type Work = (count: number) => void | Promise<void>;

const { ticket, side, peer } = workerData as Assignment;
const p = (await joinKernel(ticket)).spawn();
const ds = new ShmidDs();
const [UP, DOWN] = [1, -1].map((sem_op) => [{ sem_num: 0, sem_op }]);

let unread = 0;
let onArrival: (() => void) | undefined;
peer.on('message', () => {
  unread++;
  onArrival?.();
});

/** Side 1 answers every `period`-th message. */
function byPostMessage(size: number, period: (count: number) => number): Work {
  const message = new Uint8Array(size);
  async function receive(count: number): Promise<void> {
    while (unread < count) await new Promise<void>((arrived) => (onArrival = arrived));
    unread -= count;
  }
  return async (count) => {
    const every = period(count);
    for (let done = 0; done < count; done += every) {
      if (side === 1) await receive(every);
      for (let i = 0; i < (side === 0 ? every : 1); i++) peer.postMessage(message);
      if (side === 0) await receive(1);
    }
  };
}

/** Each prepares its work, which is not timed. */
const JOBS = {
  stat:
    ({ lines: [{ segment }] }: Pick<Task, 'lines'>): Work =>
    (count) => {
      for (let i = 0; i < count; i++) if (p.shmctl(segment, IPC_STAT, ds) < 0) fail();
    },
  set({ lines: [{ segment }] }: Pick<Task, 'lines'>): Work {
    p.shmctl(segment, IPC_STAT, ds);
    return (count) => {
      for (let i = 0; i < count; i++) if (p.shmctl(segment, IPC_SET, ds) < 0) fail();
    };
  },
  ownSet:
    ({ lines }: Pick<Task, 'lines'>): Work =>
    (count) => {
      const { set } = lines[side];
      for (let i = 0; i < count; i++) if ((p.semop(set, UP) | p.semop(set, DOWN)) < 0) fail();
    },
  bySemaphore:
    ({ lines }: Pick<Task, 'lines'>): Work =>
    (count) => {
      const [first, second] = side === 0 ? [UP, DOWN] : [DOWN, UP];
      for (let i = 0; i < count; i++) if ((p.semop(lines[0].set, first) | p.semop(lines[1].set, second)) < 0) fail();
    },
  byFutex({ lines }: Pick<Task, 'lines'>): Work {
    const word = mapObject(p, lines[0].object, 4);
    const { buffer, byteOffset } = p.view(word, 4);
    const turn = new Int32Array(buffer, byteOffset, 1);
    return (count) => {
      for (let i = 0; i < count; i++) {
        while (Atomics.load(turn, 0) !== side) p.futex(word, FUTEX_WAIT, 1 - side);
        Atomics.store(turn, 0, 1 - side);
        if (p.futex(word, FUTEX_WAKE, 1) < 0) fail();
      }
    };
  },
  sleep:
    ({ lines }: Pick<Task, 'lines'>): Work =>
    (milliseconds) =>
      void p.semtimedop(lines[side].set, DOWN, milliseconds),
  roundTrip({ lines, transport = 'queue', size = 64 }: Omit<Task, 'job'>): Work {
    if (transport === 'postMessage') return byPostMessage(size, () => 1);
    const [there, back] = lines.map((line) => openChannel(p, transport, line, size));
    const [first, second] = side === 0 ? [there.send, back.receive] : [there.receive, back.send];
    return (count) => {
      for (let i = 0; i < count; i++) {
        first();
        second();
      }
    };
  },
  stream({ lines, transport = 'queue', size = 64 }: Omit<Task, 'job'>): Work {
    if (transport === 'postMessage') return byPostMessage(size, (count) => count);
    const step = openChannel(p, transport, lines[0], size)[side === 0 ? 'send' : 'receive'];
    return (count) => {
      for (let i = 0; i < count; i++) step();
    };
  },
};

async function timeTogether(work: Work, count: number): Promise<Float64Array> {
  const start = performance.now();
  await work(count);
  return Float64Array.of(((performance.now() - start) * 1e6) / count);
}

async function timeSingly(work: Work, count: number): Promise<Float64Array> {
  const times = new Float64Array(count);
  for (let i = 0, start = performance.now(), end; i < count; i++, start = end) {
    const pending = work(1);
    if (pending) await pending;
    end = performance.now();
    times[i] = (end - start) * 1e6;
  }
  return times;
}

parentPort?.on('message', async (task: Task) => {
  const times = await (task.singly ? timeSingly : timeTogether)(JOBS[task.job](task), task.count);
  p.exec();
  parentPort?.postMessage(times);
});
