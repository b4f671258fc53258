import { createKernel, createQueue, createSemaphores, IPC_SET, IPC_STAT, ShmidDs } from 'sysvipc-wasm';

/** Starts a worker that never stops calling, contends with it from the main thread, and kills it. */
async function killOne(kernel, p, { id, lock, queue }) {
  const letter = queue.receive();
  const ticket = kernel.share();
  const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
  const reaped = kernel.watch(worker, ticket);
  worker.postMessage({ ticket, id });
  const grown = await new Promise((resolve, reject) =>
    Object.assign(worker, { onmessage: (event) => resolve(event.data), onerror: reject }),
  );
  const second = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
  // By now `watch` is waiting for the first worker's lock.
  await new Promise((elapsed) => setTimeout(elapsed, 60));
  second.postMessage({ ticket, id });
  const reuse = await new Promise((resolve) => (second.onmessage = (event) => resolve(event.data)));
  second.terminate();
  const at = p.shmat(grown);
  const byte = p.read(at + (32 << 20) - 1, 1)[0];
  p.shmdt(at);
  const ds = new ShmidDs();
  let failures = 0;
  for (let i = 0; i < 2000; i++) failures -= p.shmctl(id, IPC_STAT, ds) + p.shmctl(id, IPC_SET, ds);
  const attached = ds.shm_nattch > 0;
  // The worker has sent a message, and holds the lock.
  const heir = lock.acquire();
  const { type } = await letter;
  worker.terminate();
  await reaped;
  (await heir).release();
  p.shmctl(id, IPC_STAT, ds);
  return { reuse, type, byte, failures, attached, nattch: ds.shm_nattch };
}

async function run() {
  const kernel = await createKernel();
  const p = kernel.spawn();
  const id = p.shmget(0, 4096, 0o600);
  const at = p.shmat(id);
  p.view(at, 1)[0] = 7;
  const [lock, queue] = [createSemaphores(p, { values: [0] }), createQueue(p)];
  const waiting = lock.wait();
  const blocked = await Promise.resolve()
    .then(() => queue.receiveSync())
    .catch(({ code }) => code);
  lock.post(0, 2);
  await waiting;
  const alone = [p.read(at, 1)[0], blocked, p.sleepingCalls().length];
  const things = { id, lock, queue };
  p.shmdt(at);
  try {
    return {
      alone,
      workers: [await killOne(kernel, p, things), await killOne(kernel, p, things)],
      check: kernel.check(),
    };
  } catch (error) {
    return { alone, error: error.message };
  }
}

run()
  .catch((error) => ({ error: String(error) }))
  .then((report) => fetch('/report', { method: 'POST', body: JSON.stringify(report) }));
