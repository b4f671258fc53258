// The helper thread behind `clock: 'coarse'`. assembly/sync/clock.ts describes the lease that it keeps.

import { IN_NODE, startThread } from '../common/platform.js';

/** Any of the engine's workers. */
interface Helper {
  postMessage(message: unknown): void;
  unref?(): void;
  on?(event: 'error', listener: () => void): void;
}

/** Gets the lease's two words, and one that stops it. The lease is right unless this is 50 ms late in withdrawing it. */
const KEEP_TIME = `([lease, stop]) => {
  while (!Atomics.load(stop, 0)) {
    Atomics.wait(lease, 1, 0);
    Atomics.store(lease, 1, 0);
    const now = Date.now();
    const second = Math.floor(now / 1000);
    const left = second * 1000 + 950 - now;
    if (left > 0 && second > 0 && second < 2 ** 32) Atomics.store(lease, 0, second);
    Atomics.wait(stop, 0, 0, left);
    Atomics.store(lease, 0, 0);
    Atomics.wait(stop, 0, 0, Math.min(second * 1000 + 1000 - Date.now(), 1000));
  }
}`;

function startHelper(): Promise<Helper> {
  return startThread(
    IN_NODE
      ? `require('worker_threads').parentPort.once('message', ${KEEP_TIME})`
      : `onmessage = ({ data }) => { (${KEEP_TIME})(data); close(); }`,
  );
}

/** The clock behind a lease. Whoever reads it would have liked a lease, or is checking one. */
export function readAndAsk(lease: Int32Array): number {
  const leased = Atomics.load(lease, 0);
  const now = Date.now();
  if (leased >>> 0 === Math.floor(now / 1000)) return now;
  if (leased) Atomics.compareExchange(lease, 0, leased, 0);
  if (!lease[1] && !Atomics.exchange(lease, 1, 1)) Atomics.notify(lease, 1);
  return now;
}

/** The helper holds the kernel's memory, so it must end with the object that it serves. */
const abandoned = new FinalizationRegistry<() => void>((stop) => stop());

async function start(lease: Int32Array, stop: Int32Array): Promise<void> {
  const helper = await startHelper().catch(() => undefined);
  helper?.on?.('error', () => undefined);
  helper?.postMessage([lease, stop]);
  helper?.unref?.();
}

function startLater(lease: Int32Array, stop: Int32Array, delay: number): () => void {
  let periodsWithReadings = 0;
  const timer = setInterval(() => {
    if (!Atomics.exchange(lease, 1, 0) || ++periodsWithReadings < 2) return;
    clearInterval(timer);
    void start(lease, stop);
  }, delay / 2);
  const end = stopperOf(lease, stop);
  timer.unref?.();
  return () => (clearInterval(timer), end());
}

function stopperOf(lease: Int32Array, stop: Int32Array): () => void {
  return () => {
    Atomics.store(stop, 0, 1);
    Atomics.notify(stop, 0);
    Atomics.store(lease, 1, 1);
    Atomics.notify(lease, 1);
  };
}

/**
 * Returns a function that ends the helper. Where none can start, there is never a lease, and callers read the clock.
 * With a `delay` in milliseconds, the helper starts only after that, and only once the clock is read again and again.
 */
export async function keepTime(owner: object, lease: Int32Array, delay: number): Promise<() => void> {
  if (globalThis.crossOriginIsolated === false) return () => undefined;
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const end = delay > 0 ? startLater(lease, stop, delay) : stopperOf(lease, stop);
  if (delay === 0) await start(lease, stop);
  abandoned.register(owner, end, end);
  return () => {
    abandoned.unregister(end);
    end();
  };
}
