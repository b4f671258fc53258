// V8 inlines a call into WebAssembly only at a place that has always called the same function, and each kernel's
// functions are its own. For IPC_STAT that is a quarter of its time, so a thread's first four kernels each get a place.

import type { StatBy } from '../../assembly/shared/protocol.js';
import type { Handle } from './handle.js';

let sitesTaken = 0;

export function callShmStat({ link, task, serial }: Handle, id: number, by: StatBy): number {
  const stat = link.shmStat;
  // The bundler would merge a chain of `if`s into one call.
  switch (link.callSite) {
    case 1:
      return stat(task, serial, id, by);
    case 2:
      return stat(task, serial, id, by);
    case 3:
      return stat(task, serial, id, by);
    case 4:
      return stat(task, serial, id, by);
  }
  link.callSite ||= ++sitesTaken;
  return stat(task, serial, id, by);
}
