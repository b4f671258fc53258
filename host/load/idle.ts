// A thread that is back in its event loop is running no program, so it need hold no freed page back. The kernel rings its
// bell when it does (assembly/mm/held.ts), and this answers.

import type { Link } from '../module/link.js';

const listening = new WeakSet<Link>();

function listen(known: WeakRef<Link>): void {
  const link = known.deref();
  if (!link || link.closed) return;
  const rung = Atomics.load(link.bell, 0);
  try {
    link.exports.nextWoken();
  } catch {
    // The thread has been reaped, which has given its pages back.
    return;
  }
  awaitBell(known, Atomics.waitAsync(link.bell as Int32Array<SharedArrayBuffer>, 0, rung).value);
}

/** Apart from `listen`, so that the callback does not keep the kernel alive. */
function awaitBell(known: WeakRef<Link>, rings: unknown): void {
  void Promise.resolve(rings).then(() => listen(known));
}

export function catchUpWhenIdle(link: Link): void {
  if (listening.has(link) || !('waitAsync' in Atomics)) return;
  listening.add(link);
  listen(new WeakRef(link));
}
