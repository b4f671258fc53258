// `sysvipc-wasm/run`: WASI programs as processes, each in a worker.

import { checkOptions, wrongType } from '../common/arguments.js';
import { IN_NODE } from '../common/platform.js';
import { MemoryTree } from '../files/memory/tree.js';
import { Kernel, startKernel } from '../kernel/kernel.js';
import { requireIsolation } from '../kernel/ticket.js';
import { FOR_PROGRAMS } from './kernel-options.js';
import { programFrom, type RunProgram } from './options.js';
import type { Prepared } from './prepare.js';
import { shellStatus, SIGNALS } from './signals.js';
import { launch } from './supervisor/launch.js';
import type { Program } from './supervisor/member.js';

export type * from '../common/ambient.js';
export type { RunProgram } from './options.js';

export interface RunOptions {
  /** Default: a new one, which is closed afterwards. Programs on one kernel can signal each other. */
  kernel?: Kernel;
  /** Aborting it kills the programs, as SIGKILL would. */
  signal?: AbortSignal;
  /**
   * Files in memory, by their absolute paths. All the programs share them, and the map holds the result afterwards.
   * In a page, a run without this has such a tree all the same.
   */
  files?: Map<string, Uint8Array>;
}

/**
 * Starts the programs in order, each when the one before has first slept or ended, or after 100 ms. Resolves when they
 * and their descendants have ended, to each program's exit status: 128 plus the signal's number for one that was killed.
 */
export async function run(programs: readonly RunProgram[], options: RunOptions = {}): Promise<number[]> {
  if (!Array.isArray(programs)) throw wrongType('programs', 'an array', programs);
  checkOptions('run', options, ['kernel', 'signal', 'files']);
  const { kernel: given, signal, files = IN_NODE ? undefined : new Map() } = options;
  if (given !== undefined && !(given instanceof Kernel)) throw wrongType('kernel', 'a Kernel', given);
  if (signal !== undefined && typeof signal?.addEventListener !== 'function')
    throw wrongType('signal', 'an AbortSignal', signal);
  if (files !== undefined && files?.[Symbol.toStringTag] !== 'Map') throw wrongType('files', 'a Map', files);
  requireIsolation();
  const memory = files && new MemoryTree(files);
  const [ready, known] = [[] as Program[], new Map<unknown, Prepared>()];
  for (const program of programs) ready.push(await programFrom(program, ready.length, known, memory));

  const kernel = given ?? (await startKernel(FOR_PROGRAMS, undefined));
  let abort = (): void => undefined;
  try {
    const running = launch(kernel, ready);
    abort = () => running.signal(SIGNALS.SIGKILL);
    signal?.addEventListener('abort', abort);
    if (signal?.aborted) abort();
    return (await running.ended.finally(() => memory?.store())).map(shellStatus);
  } finally {
    signal?.removeEventListener('abort', abort);
    if (!given) kernel.close();
  }
}
