// The thread behind packaged.js. It answers each request as `sysvipc cc` would.

import * as packaged from '@yowasp/clang';
import { workerData } from 'node:worker_threads';
import { adapted } from '../../host/toolchain/compilers.ts';
import { compileOnDisk } from '../../host/toolchain/on-disk.ts';
import { load } from '../../host/toolchain/packaged.ts';

const { port, answered, folder } = workerData;

async function compile({ args, input }) {
  const [stdout, stderr] = [[], []];
  await load(packaged, () => undefined);
  const status = await compileOnDisk(packaged, adapted(args), folder, {
    stdout: (bytes) => stdout.push(bytes),
    stderr: (bytes) => stderr.push(bytes),
    stdin: input && Buffer.from(input),
  });
  return { status, stdout: `${Buffer.concat(stdout)}`, stderr: `${Buffer.concat(stderr)}` };
}

port.on('message', async (request) => {
  port.postMessage(await compile(request).catch(({ stack }) => ({ status: null, stdout: '', stderr: stack })));
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
});
