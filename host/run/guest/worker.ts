// A worker's whole script, in Node and in a page. It joins the kernel, and then runs one process after another.

import { builtin, IN_NODE } from '../../common/platform.js';
import { hostSystem } from '../../files/host/system.js';
import { joinKernel, type Kernel } from '../../kernel/kernel.js';
import type { ToWorker } from '../protocol.js';
import { live } from './life.js';
import { host } from './patience.js';
import type { Post } from './self.js';

async function serve(): Promise<void> {
  const port = IN_NODE ? (await builtin('worker_threads')).parentPort : undefined;
  const post: Post = (message) => (port ?? globalThis).postMessage(message);
  if (IN_NODE) host.system = await hostSystem();
  let kernel: Kernel;

  async function receive(message: ToWorker): Promise<void> {
    if ('pid' in message) return live(kernel, message, post);
    // The supervisor reaps a worker that dies with the lock, whereas Ctrl-Z can hold one up for any time.
    kernel = await joinKernel(message.ticket, { lockTimeout: Infinity, clock: message.coarse ? 'coarse' : undefined });
    post(['ready', kernel.link.bell]);
  }

  // A page hears of an error, but not of a rejection.
  if (port) port.on('message', receive);
  else globalThis.onmessage = ({ data }: MessageEvent<ToWorker>) => receive(data).catch(reportError);
}

void serve();
