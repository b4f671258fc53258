import { EINTR } from '../../assembly/shared/errno.js';
import { type ErrnoName, errnoName, KernelError, strerror } from '../common/errors.js';
import type { Process } from '../kernel/process.js';

export type Syscall =
  | `shm${'get' | 'at' | 'dt' | 'ctl'}`
  | `sem${'get' | 'op' | 'ctl'}`
  | `msg${'get' | 'snd' | 'rcv' | 'ctl'}`
  | 'shm_open'
  | 'shm_unlink'
  | 'memfd_create'
  | 'ftruncate'
  | 'fstat'
  | 'fchmod'
  | 'fcntl'
  | 'pread'
  | 'pwrite'
  | 'mmap'
  | 'futex';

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

/** @internal The same for a result that is `-errno` on failure. An abort throws its own reason. */
export function settled(syscall: Syscall, id: number, result: number, signal?: AbortSignal): number {
  if (result >= 0) return result;
  if (result === -EINTR && signal?.aborted) throw signal.reason;
  throw new SystemError(-result, syscall, `id ${id}`);
}

/** @internal `undefined` if `action` fails with `code`. */
export function unless<T>(code: ErrnoName, action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof SystemError && error.code === code) return undefined;
    throw error;
  }
}

/** @internal The end of a process gives up all that it held. */
export function meansProcessEnded(error: unknown): boolean {
  return error instanceof KernelError && (error.code === 'ERR_PROCESS_EXITED' || error.code === 'ERR_KERNEL_CLOSED');
}
