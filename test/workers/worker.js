import { parentPort, workerData } from 'node:worker_threads';
import { joinKernel } from 'sysvipc-wasm';
import { jobs } from './jobs.js';

const { ticket, job, data, flags } = workerData;
parentPort.postMessage(await jobs[job](await joinKernel(ticket, { lockTimeout: 30_000 }), data, flags));
