// What turns an emulator's mistakes into errnos.

import type { Space } from '../space.js';
import { EAGAIN, EDEADLK, EFAULT, EINVAL, ENOMEM, ESRCH } from '../../../assembly/shared/errno.js';
import { KernelError, type KernelErrorCode } from '../../common/errors.js';

const ERRNOS: Partial<Record<KernelErrorCode, number>> = {
  ERR_PROCESS_EXITED: ESRCH,
  ERR_CANNOT_BLOCK: EDEADLK,
  ERR_TABLE_FULL: EAGAIN,
  ERR_OUT_OF_MEMORY: ENOMEM,
  ERR_UNMAPPED_ID: EINVAL,
};

/** Negated. What has no errno, such as a trap in a hook, is thrown on. */
export function errnoFor(error: unknown): number {
  const errno = error instanceof KernelError && ERRNOS[error.code];
  if (errno) return -errno;
  throw error;
}

/** Whether the emulator can access a range at a pointer that is not null. */
export function isWithin(space: Space, pointer: number, length: number, writes: boolean): boolean {
  return length === 0 || (pointer !== 0 && space.reach(pointer >>> 0, length, writes) === length);
}

/** Returns `result`, or -EFAULT. */
export function put(space: Space, pointer: number, bytes: Uint8Array, result = 0): number {
  if (!isWithin(space, pointer, bytes.length, true)) return -EFAULT;
  space.write(pointer >>> 0, bytes);
  return result;
}

/** A copy, or undefined if the range is out of reach. */
export function take(space: Space, pointer: number, length: number): Uint8Array | undefined {
  return isWithin(space, pointer, length, false) ? space.read(pointer >>> 0, length) : undefined;
}
