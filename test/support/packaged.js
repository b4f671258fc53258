// Building with @yowasp/clang. Loading it takes ten times as long as a build, so it stays in a thread for a whole file.

import { buildSync } from 'esbuild';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { root } from './tools.js';

const SCRIPT = `${root}build/packaged-worker.js`;
const answered = new Int32Array(new SharedArrayBuffer(4));
let port;

export function bundleWorker() {
  const entryPoints = [`${root}test/support/packaged-worker.js`];
  buildSync({ entryPoints, bundle: true, format: 'esm', platform: 'node', packages: 'external', outfile: SCRIPT });
}

function start() {
  const { port1, port2 } = new MessageChannel();
  const workerData = { port: port2, answered, folder: `${root}dist/include` };
  new Worker(SCRIPT, { workerData, transferList: [port2], execArgv: [] }).unref();
  return port1;
}

export function buildWithPackage(args, { cwd = '.', input, encoding } = {}) {
  const home = process.cwd();
  process.chdir(cwd);
  try {
    answered[0] = 0;
    (port ??= start()).postMessage({ args, input, encoding });
    if (Atomics.wait(answered, 0, 0, 100_000) === 'timed-out') throw new Error('@yowasp/clang does not answer');
    return receiveMessageOnPort(port).message;
  } finally {
    process.chdir(home);
  }
}
