// The library, a worker and the command, on whichever engine runs this file. .ci/run tries several.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { createKernel, createQueue, createSegment, joinKernel, openSegment } from '../../dist/index.js';

if (isMainThread) {
  const kernel = await createKernel();
  const segment = createSegment(kernel.spawn(), { key: 1, size: 4096 });
  const ticket = kernel.share();
  const letter = createQueue(kernel.spawn()).receive();
  await kernel.watch(new Worker(new URL(import.meta.url), { workerData: ticket }), ticket);
  assert.equal((await letter).type, 7);
  assert.deepEqual([segment.bytes[0], segment.stat().attachments, kernel.check()], [42, 1, []]);

  const engine = 'Deno' in globalThis ? ['run', '--allow-all'] : [];
  const sysvipc = (...words) =>
    execFileSync(process.execPath, [...engine, 'dist/cli.js', ...words], { encoding: 'utf8' });
  const programs = ['producer', 'consumer'].map((name) => {
    const flags = sysvipc('cflags').trim().split(' ');
    execFileSync('clang', [
      '--target=wasm32-wasi',
      `examples/ring/${name}.c`,
      ...flags,
      '-o',
      `build/smoke-${name}.wasm`,
    ]);
    return `build/smoke-${name}.wasm`;
  });
  assert.match(sysvipc('run', programs[0], '1000', ':', programs[1]), /^1000 messages, hash \w+\n$/);
  console.log(`${process.execPath}: the smoke test passed`);
} else {
  const self = (await joinKernel(workerData)).spawn();
  openSegment(self, { key: 1 }).bytes[0] = 42;
  self.msgsnd(0, 7, new Uint8Array(1));
}
