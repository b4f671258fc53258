// V8 inlines a call into WebAssembly only at a place that has always called the same function, and each kernel's
// functions are its own. For IPC_STAT that is a quarter of its time, so a thread's first kernels each get a place.

import type { StatBy } from '../../assembly/shared/protocol.js';
import type { Handle } from './handle.js';

let sitesTaken = 0;

export function callShmStat({ link, task, serial }: Handle, id: number, by: StatBy): number {
  const stat = link.shmStat;
  const site = link.callSite;
  if (site === 1) return stat(task, serial, id, by);
  if (site === 2) return stat(task, serial, id, by);
  if (site === 3) return stat(task, serial, id, by);
  if (site === 4) return stat(task, serial, id, by);
  if (site === 5) return stat(task, serial, id, by);
  if (site === 6) return stat(task, serial, id, by);
  if (site === 7) return stat(task, serial, id, by);
  if (site === 8) return stat(task, serial, id, by);
  link.callSite ||= ++sitesTaken;
  return stat(task, serial, id, by);
}
