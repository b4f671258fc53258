// The helper thread behind `clock: 'coarse'`. assembly/sync/clock.ts describes the lease that it keeps.

/** Any of the engine's workers. */
interface Helper {
  postMessage(message: unknown): void;
  unref?(): void;
  on?(event: 'error', listener: () => void): void;
}

type HelperClass = new (source: string, options?: object) => Helper;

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

async function startHelper(): Promise<Helper> {
  const { process, Worker } = globalThis as unknown as {
    process?: { versions?: { node?: string } };
    Worker: HelperClass;
  };
  if (!process?.versions?.node) {
    const source = `onmessage = ({ data }) => { (${KEEP_TIME})(data); close(); }`;
    return new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
  }
  // Not a literal, so that no bundler tries to resolve it for a page.
  const name = ['node', 'worker_threads'].join(':');
  const threads = (await import(/* @vite-ignore */ /* webpackIgnore: true */ name)) as { Worker: HelperClass };
  return new threads.Worker(`require('${name}').parentPort.once('message', ${KEEP_TIME})`, {
    eval: true,
    execArgv: [],
  });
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

function stopperOf(lease: Int32Array, stop: Int32Array): () => void {
  return () => {
    Atomics.store(stop, 0, 1);
    Atomics.notify(stop, 0);
    Atomics.store(lease, 1, 1);
    Atomics.notify(lease, 1);
  };
}

/** Returns a function that ends the helper. Where none can start, there is never a lease, and callers read the clock. */
export async function keepTime(owner: object, lease: Int32Array): Promise<() => void> {
  if (globalThis.crossOriginIsolated === false) return () => undefined;
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const helper = await startHelper().catch(() => undefined);
  helper?.on?.('error', () => undefined);
  helper?.postMessage([lease, stop]);
  helper?.unref?.();
  const end = stopperOf(lease, stop);
  abandoned.register(owner, end, end);
  return () => {
    abandoned.unregister(end);
    end();
  };
}
