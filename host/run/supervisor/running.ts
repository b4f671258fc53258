// Which programs run on which kernel. Asking does not load the runner.

import type { Kernel } from '../../kernel/kernel.js';
import type { ProcessTable } from './table.js';

export const TABLES = new WeakMap<Kernel, ProcessTable>();

/** Of all the programs that run on a kernel, and their descendants. */
export function runningPids(kernel: Kernel): number[] {
  return TABLES.get(kernel)?.living.map(({ pid }) => pid) ?? [];
}
