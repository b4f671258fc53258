// node start.js SCRIPT SETTINGS: runs an Emscripten program as its users do, and reports on stderr what it left behind.

import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { createKernel } from 'sysvipc-wasm';
import { connect } from 'sysvipc-wasm/emscripten';

const [script, settings] = process.argv.slice(2);
const {
  args = [],
  stubs,
  program = script.replace(/js$/, 'wasm'),
  beside,
  hasThreads,
  dynamicLibraries,
} = JSON.parse(settings);
const create = createRequire(import.meta.url)(script);
const kernel = await createKernel();
const self = kernel.spawn({ abi: 'wasm32', uid: 4242, gid: 4242 });
const report = {};
let other;
if (beside) {
  // In a thread of its own, since this one will sleep in the program's calls.
  const code = `const { ticket, program, args } = require('node:worker_threads').workerData;
    const [{ joinKernel }, { run }] = await Promise.all([import('sysvipc-wasm'), import('sysvipc-wasm/run')]);
    await run([{ program, args, uid: 4242 }], { kernel: await joinKernel(ticket) });`;
  const workerData = { ticket: kernel.share(), program: beside[0], args: beside };
  other = kernel.watch(new Worker(`(async () => { ${code} })()`, { eval: true, workerData }), workerData.ticket);
}
try {
  await create({
    ...connect(self, program, { stubs }),
    ...(dynamicLibraries && { dynamicLibraries }),
    arguments: args,
    onExit: (status) => (report.status = status),
  });
} catch (error) {
  report.error = `${error.code}: ${error.message}`;
}
await other;
// The factory does not wait for a main that runs in a worker, and a current one not for the workers' end either.
while (hasThreads && kernel.process(self.pid)) await new Promise((elapsed) => setTimeout(elapsed, 10));
const observer = kernel.spawn();
const rows = (kind) => observer.readProc(`/proc/sysvipc/${kind}`).trim().split('\n').slice(1);
report.attachments = rows('shm').reduce((sum, row) => sum + Number(row.trim().split(/ +/)[6]), 0);
report.exited = kernel.process(self.pid) === undefined;
console.error(`\n${JSON.stringify(report)}`);
