// The kernel and the files that all the page's processes share.

import { Errno } from '../../files/errno.js';
import { createKernel, type Kernel } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process.js';
import { MemoryTree } from '../../files/memory/tree.js';
import { KernelError, type KernelErrorCode } from '../../common/errors.js';

const TICKS_A_SECOND = 4;
const PASSING: KernelErrorCode[] = ['ERR_LOCK_TIMEOUT', 'ERR_PROCESS_EXITED', 'ERR_KERNEL_CLOSED'];

/** A worker that was killed inside a call holds the lock until it is reaped, which needs this thread. */
export function unlessLocked(action: () => unknown): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof KernelError && PASSING.includes(error.code))) throw error;
  }
}

export function everyTick(action: (seconds: number) => unknown): void {
  setInterval(() => unlessLocked(() => action(1 / TICKS_A_SECOND)), 1000 / TICKS_A_SECOND);
}

export class World {
  readonly files = new MemoryTree(new Map());
  /** Root, so that it sees and may remove everything. */
  readonly observer: Process;

  private constructor(readonly kernel: Kernel) {
    this.observer = kernel.spawn({ uid: 0 });
  }

  static async create(): Promise<World> {
    // A short timeout, because this thread spins while it waits.
    return new World(await createKernel({ maxBytes: 2 ** 28, lockTimeout: 50 }));
  }

  /** A program may have filled the tree. The next one can still run. */
  writeFile(name: string, bytes: Uint8Array): void {
    try {
      this.files.write(name, bytes);
    } catch (error) {
      if (!(error instanceof Errno)) throw error;
    }
  }
}
