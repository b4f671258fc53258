// The imports behind an anonymous shared `mmap`, which is a segment that has no key and goes with its last attachment.

import { IPC_PRIVATE, IPC_RMID, SHM_REMAP } from '../../assembly/shared/constants.js';
import { Process } from '../kernel/process.js';
import { WASI_ERRNO, wasiResult } from './errno.js';

export function mappingCalls(process: Process): Record<string, (...args: number[]) => number> {
  const outcome = (result: number): number => wasiResult(result < 0 ? -process.errno : result);

  /** An `address` other than 0 is fixed. */
  function mmap(address: number, length: number, protection: number): number {
    const id = process.shmget(IPC_PRIVATE, length >>> 0, 0o700);
    if (id < 0) return -WASI_ERRNO.ENOMEM;
    const start = process.shmat(id, address >>> 0, address ? SHM_REMAP : 0);
    process.shmctl(id, IPC_RMID);
    if (start < 0) return -WASI_ERRNO.ENOMEM;
    const refusal = outcome(process.mprotect(start, length >>> 0, protection));
    if (refusal) process.shmdt(start);
    return refusal || start;
  }

  return {
    mmap,
    munmap: (address, length) => outcome(process.munmap(address >>> 0, length >>> 0)),
    mprotect: (address, length, protection) => outcome(process.mprotect(address >>> 0, length >>> 0, protection)),
  };
}
