// The workers of one kernel. One whose process has ended takes the next, since starting one takes a hundred forks' time.

import { startThread } from '../../common/platform.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Job, Notice, Question, ToWorker } from '../protocol.js';

/** Embedded by the build: guest/worker.ts and all that it imports. */
declare const WORKER_SOURCE: string;

export interface Runner {
  post(job: Job): void;
  ring(): void;
  /** Set by whoever has taken it. */
  onMessage?: (message: Notice | Question) => void;
  onFailure?: (cause: string) => void;
  /** Resolves once it is dead and reaped, which a worker that is blocked in a host call may never be. */
  destroy(): Promise<void>;
}

async function startRunner(kernel: Kernel): Promise<Runner> {
  const ticket = kernel.share();
  const worker = await startThread(WORKER_SOURCE);
  const port = worker as { postMessage(message: ToWorker, transfer?: ArrayBuffer[]): void };
  let bell: Int32Array | undefined;
  const runner: Runner = {
    post: (job) => port.postMessage(job, job.image ? [job.image.bytes.buffer as ArrayBuffer] : []),
    ring() {
      if (!bell) return;
      Atomics.add(bell, 0, 1);
      Atomics.notify(bell, 0);
    },
    async destroy() {
      const joined = bell !== undefined;
      runner.onMessage = runner.onFailure = bell = undefined;
      void worker.terminate();
      if (kernel.link.closed) return;
      if (joined || 'on' in worker) await kernel.watch(worker, ticket);
      else kernel.reap(ticket);
    },
  };
  if ('on' in worker) {
    worker.on('message', (message) => runner.onMessage?.(message));
    worker.on('error', ({ message }) => runner.onFailure?.(message));
  } else {
    worker.onmessage = ({ data }) => runner.onMessage?.(data);
    worker.onerror = ({ message }) =>
      runner.onFailure?.(message ?? "a worker could not start; a page's policy must allow worker-src blob:");
  }
  port.postMessage({ ticket, coarse: ticket.lease !== undefined });
  return new Promise((ready, failed) => {
    runner.onMessage = (message) => {
      if (message[0] === 'ready') bell = message[1];
      ready(runner);
    };
    runner.onFailure = (cause) => void runner.destroy().finally(() => failed(new Error(cause)));
  });
}

/** Milliseconds for which `drain` waits. A worker that takes longer is blocked in the host, and so not in the kernel. */
const PATIENCE = 500;

export class Pool {
  /** Those that are ready come last. */
  #idle: Promise<Runner>[] = [];
  readonly #dying = new Set<Promise<unknown>>();

  constructor(private readonly kernel: Kernel) {}

  /** Starts workers until so many are idle or on their way. */
  warm(count: number): void {
    while (this.#idle.length < count) {
      this.#idle.unshift(startRunner(this.kernel));
      this.#idle[0].catch(() => undefined);
    }
  }

  take(): Promise<Runner> {
    return this.#idle.pop() ?? startRunner(this.kernel);
  }

  giveBack(runner: Runner): void {
    runner.onMessage = runner.onFailure = undefined;
    this.#idle.push(Promise.resolve(runner));
  }

  discard(runner: Runner | Promise<Runner>): void {
    const gone: Promise<unknown> = Promise.resolve(runner)
      .then((found) => found.destroy())
      .catch(() => undefined)
      .finally(() => this.#dying.delete(gone));
    this.#dying.add(gone);
  }

  /** Ends the idle workers. */
  async drain(): Promise<void> {
    for (const runner of this.#idle.splice(0)) this.discard(runner);
    let timer: ReturnType<typeof setTimeout> | undefined;
    await Promise.race([Promise.all(this.#dying), new Promise((elapsed) => (timer = setTimeout(elapsed, PATIENCE)))]);
    clearTimeout(timer);
  }
}
