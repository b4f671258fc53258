// The imports for shared memory objects, mappings and futexes. Flags, and the errnos that these return, are Linux's.

import {
  FUTEX_CLOCK_REALTIME,
  FUTEX_CMD_MASK,
  FUTEX_WAIT_BITSET,
  FUTEX_WAKE,
  FUTEX_WAKE_BITSET,
  MAP_ANONYMOUS,
  MAP_FIXED,
  MAP_SHARED,
  O_RDWR,
  PAGE_SIZE,
} from '../../assembly/shared/constants.js';
import { EAGAIN, EFAULT, EINVAL, ENOSYS, ETIMEDOUT } from '../../assembly/shared/errno.js';
import { ASLEEP, Patience } from '../../assembly/shared/protocol.js';
import { longAt } from '../common/bytes.js';
import { mprotect, mremap, munmap } from '../kernel/memory.js';
import type { ObjectStatus } from '../kernel/object-status.js';
import { addSeals, fchmod, fstat, memfdCreate, mmap, shmOpen, shmUnlink } from '../kernel/shmem.js';
import { blockOnFutex, waitsOnWord } from '../module/futex.js';
import type { ObjectDescriptors } from './open-objects.js';
import type { Space } from './space.js';

export type CCall = (...args: number[]) => number;

const TIMESPEC_SIZE = 12;

/** The milliseconds in a `struct timespec`, or -errno. */
function timeoutAt(space: Space, address: number): number {
  if (address === 0) return Infinity;
  if (space.reach(address, TIMESPEC_SIZE, false) < TIMESPEC_SIZE) return -EFAULT;
  const words = new Int32Array(space.read(address, TIMESPEC_SIZE).buffer, 0, TIMESPEC_SIZE / 4);
  return words[1] < 0 || words[2] < 0 || words[2] >= 1e9 ? -EINVAL : longAt(words, 0) * 1000 + words[2] / 1e6;
}

/** Only the program's own threads know a word of its own memory, so the engine can serve them. */
function futexOnOwnWord(space: Space, address: number, op: number, value: number, timeout: number): number {
  const { link, task, serial } = space.handle;
  const command = op & FUTEX_CMD_MASK;
  if (!waitsOnWord(op) && command !== FUTEX_WAKE && command !== FUTEX_WAKE_BITSET) return -ENOSYS;
  if (address & 3) return -EINVAL;
  if (address === 0 || space.reach(address, 4, false) < 4) return -EFAULT;
  const { buffer } = space.own(address + 4);
  const word = new Int32Array(buffer, address, 1);
  if (!waitsOnWord(op)) return Atomics.notify(word, 0, Math.max(value, 1));
  if (Atomics.load(word, 0) !== value) return -EAGAIN;
  if (buffer[Symbol.toStringTag] === 'SharedArrayBuffer')
    return { ok: 0, 'not-equal': -EAGAIN, 'timed-out': -ETIMEDOUT }[Atomics.wait(word, 0, value, timeout)];
  const result = link.exports.futexWaitAlone(task, serial, address, timeout > 0 ? Patience.Blocking : Patience.None);
  return result === ASLEEP ? link.sleepers.block(timeout) : result;
}

/** A timeout counts from now, whichever the operation. */
function futex(
  space: Space,
  address: number,
  given: number,
  value: number,
  fourth: number,
  other: number,
  third: number,
): number {
  const op = (given & FUTEX_CMD_MASK) === FUTEX_WAIT_BITSET ? given & ~FUTEX_CLOCK_REALTIME : given;
  const timeout = waitsOnWord(op) ? timeoutAt(space, fourth >>> 0) : 0;
  if (timeout < 0) return timeout;
  if (address >= 0) return futexOnOwnWord(space, address, op, value, timeout);
  return blockOnFutex(space.handle, address >>> 0, op, value, waitsOnWord(op) ? timeout : fourth, other >>> 0, third);
}

/** A `struct __sysvipc_object`. */
export function statusBytes(status: ObjectStatus): Uint8Array {
  const { st_mode, st_uid, st_gid, seals, st_ino, st_nlink, st_size, st_blocks, st_atime, st_mtime, st_ctime } = status;
  const fields = [st_mode, st_uid, st_gid, seals, st_ino, st_nlink, st_size, st_blocks, st_atime, st_mtime, st_ctime];
  return new Uint8Array(BigInt64Array.from(fields, BigInt).buffer);
}

export function objectCalls(space: Space, descriptors: ObjectDescriptors): Record<string, CCall> {
  const { handle } = space;
  const named = (address: number, call: (name: Uint8Array) => number): number => {
    const name = space.nameAt(address >>> 0);
    return name ? call(name) : -EFAULT;
  };
  const adopted = (opened: number, flags: number): number => (opened < 0 ? opened : descriptors.adopt(opened, flags));

  function describe(fd: number, at: number): number {
    const status = fstat(handle, descriptors.handleOf(fd));
    if (typeof status === 'number') return status;
    const bytes = statusBytes(status);
    if (space.reach(at >>> 0, bytes.length, true) < bytes.length) return -EFAULT;
    space.write(at >>> 0, bytes);
    return 0;
  }

  return {
    shm_open: (at, flags, mode) =>
      named(at, (name) => adopted(shmOpen(handle, name, flags, mode & ~space.umask()), flags)),
    shm_unlink: (at) => named(at, (name) => shmUnlink(handle, name)),
    memfd_create: (at, flags) => named(at, (name) => adopted(memfdCreate(handle, name, flags), O_RDWR)),
    object_stat: describe,
    object_chmod: (fd, mode) => fchmod(handle, descriptors.handleOf(fd), mode),
    object_seal: (fd, seals) => addSeals(handle, descriptors.handleOf(fd), seals),
    mmap2: (address, length, prot, flags, fd, page) =>
      mmap(
        handle,
        address >>> 0,
        length >>> 0,
        prot,
        flags,
        flags & MAP_ANONYMOUS ? -1 : descriptors.handleOf(fd),
        (page >>> 0) * PAGE_SIZE,
      ),
    mmap: (address, length, prot) =>
      mmap(handle, address >>> 0, length >>> 0, prot, MAP_SHARED | MAP_ANONYMOUS | (address ? MAP_FIXED : 0), -1, 0),
    munmap: (address, length) => munmap(handle, address >>> 0, length >>> 0),
    mprotect: (address, length, prot) => mprotect(handle, address >>> 0, length >>> 0, prot, {}),
    mremap: (address, old, length, flags, to) =>
      mremap(handle, address >>> 0, old >>> 0, length >>> 0, flags, to >>> 0),
    futex: (address, op, value, fourth, other, third) => futex(space, address, op, value, fourth, other, third),
  };
}
