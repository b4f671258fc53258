// WASI numbers its errors in its own way.

import { type ErrnoName, errnoName } from '../common/errors.js';

export const WASI_ERRNO: Record<ErrnoName, number> = {
  EACCES: 2,
  EEXIST: 20,
  EFAULT: 21,
  EIDRM: 24,
  EINVAL: 28,
  ENFILE: 41,
  ENOENT: 44,
  ENOMEM: 48,
  ENOSPC: 51,
  ENOSYS: 52,
  EOVERFLOW: 61,
  EPERM: 63,
  ESRCH: 71,
};

/** A system call's result, with a negated Linux errno turned into a negated WASI one. */
export function wasiResult(result: number): number {
  return result >= 0 ? result : -WASI_ERRNO[errnoName(-result) ?? 'EINVAL'];
}
