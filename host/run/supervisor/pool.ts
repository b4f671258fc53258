// The workers of one run. One whose process has ended takes the next, since starting one takes a hundred forks' time.
// None goes on to another run, which would keep the first one's memory.

import type { Kernel } from '../../kernel/kernel.js';
import type { Job, Notice, Question, ToWorker } from '../protocol.js';
import { takeThread } from './threads.js';

export interface Runner {
  post(job: Job): void;
  ring(): void;
  /** Set by whoever has taken it. */
  onMessage?: (message: Notice | Question) => void;
  onFailure?: (cause: string) => void;
  /** Resolves once it is dead and reaped. */
  destroy(): Promise<void>;
}

async function startRunner(kernel: Kernel): Promise<Runner> {
  const ticket = kernel.share();
  const worker = await takeThread().catch((error) => {
    kernel.reap(ticket);
    throw error;
  });
  const port = worker as { postMessage(message: ToWorker): void };
  let bell: Int32Array | undefined;
  const runner: Runner = {
    post: (job) => port.postMessage(job),
    ring() {
      if (!bell) return;
      Atomics.add(bell, 0, 1);
      Atomics.notify(bell, 0);
    },
    async destroy() {
      const joined = bell !== undefined;
      runner.onMessage = runner.onFailure = bell = undefined;
      if (kernel.link.closed) return void (await worker.terminate());
      // First, since Deno tells of the exit inside `terminate`.
      const reaped = joined || 'on' in worker ? kernel.watch(worker, ticket) : undefined;
      void worker.terminate();
      await (reaped ?? kernel.reap(ticket));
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

export class Pool {
  /** Those that are ready come last. */
  #idle: Promise<Runner>[] = [];
  readonly #dying = new Set<Promise<unknown>>();

  constructor(private readonly kernel: Kernel) {}

  /** Starts workers until so many are idle or on their way. */
  warm(count: number): void {
    while (this.#idle.length < count) this.offer(startRunner(this.kernel));
  }

  /** For one that is still on its way. */
  offer(runner: Promise<Runner>): void {
    this.#idle.unshift(runner);
    runner.catch(() => (this.#idle = this.#idle.filter((other) => other !== runner)));
  }

  take(): Promise<Runner> {
    return this.#idle.pop() ?? startRunner(this.kernel);
  }

  /** One that fails while it is idle is dropped. */
  giveBack(runner: Runner): void {
    const idle = Promise.resolve(runner);
    runner.onMessage = undefined;
    runner.onFailure = () => {
      this.#idle = this.#idle.filter((other) => other !== idle);
      void this.discard(runner);
    };
    this.#idle.push(idle);
  }

  /** Resolves once it is dead and reaped. */
  discard(runner: Runner | Promise<Runner>): Promise<void> {
    const gone: Promise<void> = Promise.resolve(runner)
      .then((found) => found.destroy())
      .catch(() => undefined)
      .finally(() => this.#dying.delete(gone));
    this.#dying.add(gone);
    return gone;
  }

  get isReaping(): boolean {
    return this.#dying.size > 0;
  }

  async reaped(): Promise<void> {
    await Promise.all(this.#dying);
  }

  /** Ends the idle workers. */
  drain(): Promise<void> {
    for (const runner of this.#idle.splice(0)) void this.discard(runner);
    return this.reaped();
  }
}
