import { Worker } from 'node:worker_threads';
import { setTimeout as sleep } from 'node:timers/promises';

const newFlags = () => new Int32Array(new SharedArrayBuffer(16));

/** Starts one of the jobs in a real worker. */
export function hire(kernel, job, data, flags = newFlags()) {
  const ticket = kernel.share();
  const worker = new Worker(new URL('worker.js', import.meta.url), {
    workerData: { ticket, job, data, flags },
    execArgv: [],
  });
  const result = new Promise((resolve, reject) => worker.once('message', resolve).once('error', reject));
  const arrived = async () => {
    while (Atomics.load(flags, 1) === 0) await Promise.race([sleep(1), result]);
  };
  return { ticket, worker, result, flags, arrived };
}

export function hireAll(kernel, job, inputs) {
  const flags = newFlags();
  return Promise.all(inputs.map((data) => hire(kernel, job, { ...data, workers: inputs.length }, flags).result));
}
