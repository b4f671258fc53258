import type { KernelOptions } from '../kernel/kernel.js';

/** For a kernel that is made to run programs. The coarse clock's thread would slow the start of a short one. */
export const FOR_PROGRAMS: KernelOptions = { clock: 'coarse', clockDelay: 400 };
