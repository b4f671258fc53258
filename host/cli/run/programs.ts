// From orders to programs that can be launched. Only the process that runs them loads this.

import { hostSystem } from '../../files/host/system.js';
import type { OpenFile } from '../../files/open-file.js';
import { openDescriptors, statAnywhere } from '../../run/directories.js';
import { prepare, type Prepared } from '../../run/prepare.js';
import type { Program } from '../../run/supervisor/member.js';
import { Summary } from '../../run/tally.js';
import { type Order, refusal } from './orders.js';

async function prepared(file: string, bytes: Uint8Array): Promise<Prepared> {
  try {
    return await prepare(bytes);
  } catch (error) {
    throw refusal(file, error);
  }
}

/** Prepares them all before any starts, so that none is left waiting for a partner that never comes. */
export async function programsFrom(
  orders: Order[],
  files: Map<string, Uint8Array>,
  streams: () => OpenFile[],
  say: (line: string) => unknown,
): Promise<Program[]> {
  const modules = new Map<string, Prepared>();
  const programs: Program[] = [];
  const [system, advice] = [await hostSystem(), (path: string) => `--dir ${path}`];
  const summary = orders.some((order) => order.summary) ? new Summary(say) : undefined;
  for (const { trace, dirs, umask, cwd, ...order } of orders) {
    const [file] = order.args;
    const ready = modules.get(file) ?? (await prepared(file, files.get(file) as Uint8Array));
    modules.set(file, ready);
    programs.push({
      ...order,
      ...ready,
      open: () =>
        openDescriptors(streams(), { dirs, umask, system, advice }, ready, (line) => say(`sysvipc: ${file}: ${line}`)),
      identify: cwd === undefined ? undefined : (path) => statAnywhere({ dirs, system, advice }, cwd, path),
      trace: trace ? say : undefined,
      summary,
      complain: (line) => say(`sysvipc: ${line}`),
    });
  }
  return programs;
}
