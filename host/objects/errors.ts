import { type ErrnoName, errnoName, KernelError, strerror } from '../common/errors.js';
import type { Process } from '../kernel/process.js';

export type Syscall = 'shmget' | 'shmat' | 'shmdt' | 'shmctl';

/** A failed call, in the shape of Node's system errors. */
export class SystemError extends Error {
  override readonly name = 'SystemError';
  readonly code: ErrnoName;
  /** Negative, as in Node. */
  readonly errno: number;
  readonly syscall: Syscall;

  /** @internal */
  constructor(errno: number, syscall: Syscall, subject: string) {
    const code = errnoName(errno) as ErrnoName;
    super(`${code}: ${strerror(errno).toLowerCase()}, ${syscall} ${subject}`);
    this.code = code;
    this.errno = -errno;
    this.syscall = syscall;
  }
}

/** @internal A call's result, unless it failed. */
export function checked(process: Process, syscall: Syscall, subject: string, result: number): number {
  if (result === -1) throw new SystemError(process.errno, syscall, subject);
  return result;
}

/** @internal The end of a process gives up all that it held. */
export function meansProcessEnded(error: unknown): boolean {
  return error instanceof KernelError && (error.code === 'ERR_PROCESS_EXITED' || error.code === 'ERR_KERNEL_CLOSED');
}
