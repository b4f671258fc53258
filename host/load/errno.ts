// WASI numbers its errors in its own way.

import * as linux from '../../assembly/shared/errno.js';
import type { ErrnoName } from '../common/errors.js';

export const WASI_ERRNO: Record<ErrnoName, number> = {
  E2BIG: 1,
  EACCES: 2,
  EAGAIN: 6,
  EBADF: 8,
  EBUSY: 10,
  EDEADLK: 16,
  EEXIST: 20,
  EFAULT: 21,
  EFBIG: 22,
  EIDRM: 24,
  EINTR: 27,
  EINVAL: 28,
  EMFILE: 33,
  ENAMETOOLONG: 37,
  ENFILE: 41,
  ENOENT: 44,
  ENOMEM: 48,
  ENOMSG: 49,
  ENOSPC: 51,
  ENOSYS: 52,
  EOPNOTSUPP: 58,
  EOVERFLOW: 61,
  EPERM: 63,
  ERANGE: 68,
  ERESTARTNOHAND: 27,
  ESRCH: 71,
  ETIMEDOUT: 73,
};

const BY_LINUX_NUMBER = new Map(
  Object.entries(WASI_ERRNO).map(([name, code]) => [linux[name as ErrnoName] as number, code]),
);

/** A system call's result, with a negated Linux errno turned into a negated WASI one. */
export function wasiResult(result: number): number {
  return result >= 0 ? result : -(BY_LINUX_NUMBER.get(-result) ?? WASI_ERRNO.EINVAL);
}
