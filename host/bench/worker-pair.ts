// Two workers on one kernel, and timing what they do.

import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import {
  createKernel,
  createSharedMemory,
  IPC_PRIVATE,
  IPC_RMID,
  type Kernel,
  type Process,
  SETVAL,
} from 'sysvipc-wasm';
import { type Measured, medianOf } from './timer.js';
import { type Line, RING_HEAD, SLOTS, type Transport } from './transports.js';
import type { Assignment, Task } from './worker-pair-main.js';

const DEFAULT_QUEUE_BYTES = 16384;
const [MOST_WARM_UP, WARM_UP_BYTES] = [20_000, 2e7];

export class Pair {
  readonly process: Process;
  readonly #root: Process;
  readonly #workers: Worker[];

  private constructor(kernel: Kernel) {
    this.process = kernel.spawn();
    this.#root = kernel.spawn({ uid: 0 });
    this.#root.writeProc('/proc/sys/kernel/shmmni', '32768');
    const { port1, port2 } = new MessageChannel();
    this.#workers = [port1, port2].map((peer) => {
      const workerData: Assignment = { ticket: kernel.share(), side: peer === port1 ? 0 : 1, peer };
      return new Worker(new URL('worker-pair-main.js', import.meta.url), { workerData, transferList: [peer] });
    });
  }

  static async use<T>(action: (pair: Pair) => Promise<T>): Promise<T> {
    const pair = new Pair(await createKernel());
    try {
      return await action(pair);
    } finally {
      await Promise.all(pair.#workers.map((worker) => worker.terminate()));
    }
  }

  #createLine(size: number, object: string): Line {
    const p = this.process;
    this.#root.writeProc('/proc/sys/kernel/msgmax', `${size}`);
    this.#root.writeProc('/proc/sys/kernel/msgmnb', `${Math.max(DEFAULT_QUEUE_BYTES, SLOTS * size)}`);
    const line = {
      segment: p.shmget(IPC_PRIVATE, RING_HEAD + SLOTS * size, 0o600),
      set: p.semget(IPC_PRIVATE, 2, 0o600),
      queue: p.msgget(IPC_PRIVATE, 0o600),
      object,
    };
    createSharedMemory(p, { name: object, size: RING_HEAD + SLOTS * size }).close();
    p.semctl(line.set, 1, SETVAL, SLOTS);
    return line;
  }

  async #once(task: Omit<Task, 'lines'>, workers: Worker[]): Promise<Float64Array[]> {
    const lines = ['/there', '/back'].map((name) => this.#createLine(task.size ?? 64, name));
    for (const worker of workers) worker.postMessage({ ...task, lines } satisfies Task);
    const replies = (await Promise.all(workers.map((worker) => once(worker, 'message')))) as [Float64Array][];
    for (const { segment, set, queue, object } of lines) {
      this.process.shmUnlink(object);
      this.process.shmctl(segment, IPC_RMID);
      this.process.semctl(set, 0, IPC_RMID);
      this.process.msgctl(queue, IPC_RMID);
    }
    return replies.map(([times]) => times);
  }

  /** The nanoseconds of each round trip, after some that let the engine settle. */
  async samples(transport: Transport, size: number, count: number): Promise<Float64Array> {
    const warmUp = Math.ceil(
      Math.min(transport === 'postMessage' ? MOST_WARM_UP / 10 : MOST_WARM_UP, WARM_UP_BYTES / size),
    );
    const [times] = await this.#once(
      { job: 'roundTrip', transport, size, count: warmUp + count, singly: true },
      this.#workers,
    );
    return times.subarray(warmUp);
  }

  /** The median, over the rounds, of the slower worker's nanoseconds for one operation. */
  async time(task: Omit<Task, 'lines'>, rounds = 7, workers = 2): Promise<Measured> {
    const times: number[] = [];
    while (times.length < rounds)
      times.push(Math.max(...(await this.#once(task, this.#workers.slice(0, workers))).map(([time]) => time)));
    return medianOf(times);
  }
}
