// Readers, writers and round trips across two workers on one segment.

import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import { createKernel, IPC_PRIVATE } from 'sysvipc-wasm';
import type { Measured } from './measure.js';
import type { Figure } from './report.js';
import type { Assignment, Task } from './worker.js';

const ROUNDS = 9;

/** The median, over the rounds, of the slowest worker's time for one operation. */
async function time(workers: Worker[], task: Task): Promise<Measured> {
  const times: number[] = [];
  while (times.length < ROUNDS) {
    for (const worker of workers) worker.postMessage(task);
    const replies = (await Promise.all(workers.map((worker) => once(worker, 'message')))) as [number][];
    times.push(Math.max(...replies.flat()));
  }
  return { value: times.toSorted((a, b) => a - b)[ROUNDS >> 1], rounds: times };
}

export async function workerFigures(linux: Map<string, number>): Promise<Figure[]> {
  const kernel = await createKernel();
  const id = kernel.spawn().shmget(IPC_PRIVATE, 4096, 0o600);
  const { port1, port2 } = new MessageChannel();
  const both = [port1, port2].map((peer) => {
    const workerData: Assignment = { ticket: kernel.share(), id, first: peer === port1, peer };
    return new Worker(new URL('worker.js', import.meta.url), { workerData, transferList: [peer] });
  });
  await time(both, 'stat');
  const scaling = (2 * (await time(both.slice(1), 'stat')).value) / (await time(both, 'stat')).value;
  const figures = [
    { name: 'IPC_STAT throughput of two workers', value: scaling, unit: 'x one', least: 1.8 },
    { name: 'IPC_SET, two workers contending', ...(await time(both, 'set')), unit: 'ns' },
    { name: 'IPC_SET, two Linux processes contending', value: linux.get('contended IPC_SET') ?? NaN, unit: 'ns' },
    { name: 'round trip of a flag in a segment', ...(await time(both, 'flag')), unit: 'ns' },
    { name: 'round trip by postMessage', ...(await time(both, 'message')), unit: 'ns' },
  ];
  await Promise.all(both.map((worker) => worker.terminate()));
  return figures;
}
