// Tickets, and learning that the worker behind one has died.

import { wrongType } from '../common/arguments.js';
import { KernelError } from '../common/errors.js';

/** Lets one worker join a kernel. Send it by `postMessage` or `workerData`, and keep it for `reap`. Its fields are private. */
export interface Ticket {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly kernel: string;
  readonly slot: number;
  readonly generation: number;
  readonly lease?: number;
}

/** A `Worker` of `node:worker_threads`. */
export interface NodeWorker {
  readonly threadId: number;
  once(event: 'exit', listener: () => void): unknown;
}

/** A browser's `Worker`. */
export interface BrowserWorker {
  terminate(): void;
}

/** @internal */
export function checkTicket(ticket: Ticket): void {
  const valid =
    ticket?.module instanceof WebAssembly.Module &&
    ticket.memory instanceof WebAssembly.Memory &&
    typeof ticket.kernel === 'string' &&
    Number.isInteger(ticket.slot) &&
    Number.isInteger(ticket.generation);
  if (!valid) throw wrongType('ticket', 'the result of kernel.share()', ticket);
}

/** @internal */
export function requireIsolation(): void {
  if (globalThis.crossOriginIsolated !== false) return;
  throw new KernelError(
    'ERR_NOT_ISOLATED',
    'sharing a kernel with workers needs a cross-origin isolated page: serve it with the headers ' +
      '"Cross-Origin-Opener-Policy: same-origin" and "Cross-Origin-Embedder-Policy: require-corp"',
  );
}

function lockName({ kernel, slot, generation }: Ticket): string {
  return `sysvipc-wasm/${kernel}/${slot}/${generation}`;
}

/** @internal In a browser worker, takes a Web Lock that only its real end releases. Resolves to a way to give it up. */
export async function holdLifeLock(ticket: Ticket): Promise<() => void> {
  if (!('WorkerGlobalScope' in globalThis) || !navigator.locks) return () => undefined;
  return new Promise((held, failed) => {
    // Locks are granted in order. If `watch` is already in line, the ticket has been used, and joining will say so.
    navigator.locks
      .request(
        lockName(ticket),
        { mode: 'shared', ifAvailable: true },
        () => new Promise<void>((release) => held(release)),
      )
      .catch(failed);
  });
}

const JOIN_POLL_MILLISECONDS = 20;

/** @internal `waiting` says whether the ticket is still unused. */
export async function untilDead(
  worker: NodeWorker | BrowserWorker,
  ticket: Ticket,
  waiting: () => boolean,
): Promise<void> {
  if (typeof worker?.['once' as keyof typeof worker] === 'function') {
    const thread = worker as NodeWorker;
    if (thread.threadId !== -1) await new Promise<void>((exited) => thread.once('exit', exited));
    return;
  }
  if (typeof (worker as BrowserWorker)?.terminate !== 'function') throw wrongType('worker', 'a Worker', worker);
  // A worker takes its lock before it joins, so once it has joined, getting the lock means that it is gone.
  while (waiting()) await new Promise((elapsed) => setTimeout(elapsed, JOIN_POLL_MILLISECONDS));
  await navigator.locks.request(lockName(ticket), () => undefined);
}
