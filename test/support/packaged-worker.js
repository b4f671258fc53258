// The thread behind packaged.js. It answers each request as `sysvipc cc` would.

import * as packaged from '@yowasp/clang';
import { workerData } from 'node:worker_threads';
import { carryOut, requestOf } from '../../host/toolchain/adapting.ts';
import { compileOnDisk } from '../../host/toolchain/on-disk.ts';
import { load } from '../../host/toolchain/packaged.ts';

const { port, answered, folder } = workerData;

async function compile({ args, input, encoding }) {
  const [stdout, stderr] = [[], []];
  await load(packaged, () => undefined);
  const listeners = {
    stdout: (bytes) => stdout.push(bytes),
    stderr: (bytes) => stderr.push(bytes),
    stdin: input && Buffer.from(input),
  };
  const request = requestOf(args);
  const status = await carryOut(request, (items) => compileOnDisk(packaged, items, { folder, ...request }, listeners));
  return { status, stdout: Buffer.concat(stdout).toString(encoding), stderr: `${Buffer.concat(stderr)}` };
}

port.on('message', async (request) => {
  port.postMessage(await compile(request).catch(({ stack }) => ({ status: null, stdout: '', stderr: stack })));
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
});
