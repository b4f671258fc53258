// Starts the kernel and the page's parts.

import { offerBenchmark } from './benchmark.js';
import { CallForm } from './call-form.js';
import { byId, onPress, tell } from './dom.js';
import { showFrameBuffer } from './frame-buffer.js';
import { showPressure } from './pressure.js';
import { showMemory } from './memory.js';
import { Processes } from './processes.js';
import { offerScenes } from './scenes.js';
import { showProcesses } from './sleepers.js';
import { offerLinks } from './sharing.js';
import { showWaiting } from './waiting.js';
import { Workspace } from './workspace.js';
import { World } from './world.js';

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

/** At most one is open, so that the tables stay in sight. */
function offerTools(): void {
  const buttons = Array.from(byId('tools').querySelectorAll('button'));
  for (const pressed of buttons) {
    pressed.addEventListener('click', () => {
      for (const button of buttons) {
        const isOpen = button === pressed && button.ariaExpanded !== 'true';
        const tool = byId(button.getAttribute('aria-controls') as string);
        button.ariaExpanded = String(isOpen);
        tool.hidden = !isOpen;
        if (isOpen) tool.scrollIntoView({ block: 'nearest' });
      }
    });
  }
}

const processes = new Processes(await World.create());
const workspace = new Workspace(processes, (await (await fetch('site.json')).json()).hasCompiler);
offerLinks(workspace);
showProcesses(processes);
showMemory(processes);
showWaiting(processes);
offerTools();
offerScenes(processes, new CallForm(processes));
showPressure(processes);
showFrameBuffer(processes);
offerBenchmark();
onPress(byId('reset'), async () => {
  await Promise.all([...workspace.tabs.map((tab) => tab.kill()), processes.reset()]);
  tell('The kernel is empty again, and the files are gone. Your programs are still here.');
});
