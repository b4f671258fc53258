// Starts the kernel and the page's parts, and plays a first scene so that there is something to see.

import { createKernel } from '../../kernel/kernel.js';
import { offerBenchmark } from './benchmark.js';
import { CallForm } from './call-form.js';
import { byId } from './dom.js';
import { showFrameBuffer } from './frame-buffer.js';
import { Processes } from './processes.js';
import { ProgramPanel } from './program-panel.js';
import { showSegments } from './segments.js';
import { showWaiting } from './waiting.js';

const showTrouble = ({ message }: { message: string }): string =>
  (byId('trouble').textContent = `Something went wrong: ${message}`);
addEventListener('error', showTrouble);
addEventListener('unhandledrejection', ({ reason }) => showTrouble(reason));

if (!crossOriginIsolated) {
  // On a host that sets no headers, coi-serviceworker.js supplies them from the next load on.
  navigator.serviceWorker?.addEventListener('controllerchange', () => location.reload());
  byId('trouble').textContent =
    'This page is about to reload, so that it may share memory. If it stays like this, it needs HTTPS and a browser that allows service workers.';
  await new Promise(() => undefined);
}

// A short timeout, because this thread spins while it waits.
const kernel = await createKernel({ maxBytes: 2 ** 28, lockTimeout: 50 });
const observer = kernel.spawn({ uid: 0 });
const processes = new Processes(kernel);
const calls = new CallForm(processes);
showSegments(kernel, observer);
showWaiting(kernel, observer, processes, calls);
showFrameBuffer(processes, observer);
offerBenchmark();
new ProgramPanel(processes, (await (await fetch('site.json')).json()).hasCompiler);

const alice = await processes.start('alice', { uid: 1000, gid: 100 });
const bob = await processes.start('bob', { uid: 1001, gid: 100 });
if (alice && bob) {
  for (const call of ['shmget', 'shmat', 'write'] as const) await calls.make(alice, call);
  await calls.make(bob, 'shmat');
  await calls.make(bob, 'shmat', { readOnly: true });
  await calls.make(bob, 'read');
}
