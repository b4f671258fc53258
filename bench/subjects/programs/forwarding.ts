// IPC_STAT through <sysvipc/emulator.h>, beside `syscall` from JavaScript.

import { createKernel, IPC_PRIVATE, IPC_STAT } from 'sysvipc-wasm';
import { instantiate } from 'sysvipc-wasm/wasi';
import { UNUSED } from './arrays.js';
import { builtWithPackage } from './building.js';
import type { Figure } from '../../../host/bench/report.js';
import type { Loop, Timer } from '../../../host/bench/timer.js';

const SHMCTL = 31;

export async function forwardingFigures(timer: Timer): Promise<Figure[]> {
  const bytes = builtWithPackage('forwarding', ['-O2', '-nostartfiles', '-Wl,--no-entry']);
  if (!bytes) return [];
  const kernel = await createKernel();
  const { exports } = await instantiate(kernel.spawn({ abi: 'wasm32' }), bytes, UNUSED);
  const { start, stat } = exports as Record<string, Loop>;
  start(0);
  const p = kernel.spawn({ memory: new Uint8Array(4096) });
  const id = p.shmget(IPC_PRIVATE, 4096, 0o600);
  const direct: Loop = (n) => {
    for (let i = 0; i < n; i++) if (p.syscall(SHMCTL, id, IPC_STAT, 64) < 0) throw new Error('IPC_STAT failed');
  };
  // Before the emulator has run, as in a program that has none.
  const alone = Math.min(timer.time(direct), timer.time(direct));
  const forwarded = Math.min(timer.time(stat), timer.time(stat));
  return [
    { name: 'forwarded IPC_STAT', value: forwarded, unit: 'ns' },
    { name: 'forwarded IPC_STAT, over syscall', value: forwarded / alone, unit: 'x', target: 3 },
  ];
}
