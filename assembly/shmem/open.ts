// shm_open(3), shm_unlink(3), sem_open(3) and memfd_create(2), with glibc's errors. The lock is held throughout.
// A name comes without the slashes that it began with, and a semaphore's has "sem." in front.

import { MAY_READ, MAY_WRITE, PERMISSION_BITS } from '../ipc/permissions';
import { Caller } from '../ipc/records';
import { recount } from '../mm/pages';
import { dataOf } from '../mm/region';
import { setPageState } from '../mm/states';
import {
  F_SEAL_EXEC,
  F_SEAL_SEAL,
  FUTEX_PRIVATE_FLAG,
  MFD_ALLOW_SEALING,
  MFD_CLOEXEC,
  MFD_EXEC,
  MFD_NOEXEC_SEAL,
  O_ACCMODE,
  O_CREAT,
  O_EXCL,
  O_RDONLY,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
} from '../shared/constants';
import { EACCES, EEXIST, EINVAL, ENAMETOOLONG, ENOENT, ENOMEM, ENOSPC } from '../shared/errno';
import { Capability, NO_SEMAPHORE, Origin, PageState, SEM_SHARING, SEM_SIZE } from '../shared/protocol';
import { rollBack } from '../store/journal';
import { intent } from '../sync/intent';
import { addChunk } from './chunks';
import { addHandle, CLOSES_ON_EXEC, findFreeHandle, READS, WRITES } from './handles';
import { addName, objectNamed, removeName } from './names';
import { createObject } from './object';
import { capableOverObject, mayOpen, MODE_BITS } from './permissions';
import { MemoryObject } from './records';
import { resize } from './size';

export const NAME_MAX: u32 = 255;
/** The length of "sem.", for which glibc's buffer has room in any case. */
const PREFIX_LENGTH: u32 = 4;
const LONGEST_MEMFD_NAME: u32 = 249;
const SLASH: u8 = 0x2f;
const DOT = 0x2e;

/** @inline */
function contains(name: usize, length: u32, one: u8, other: u8): bool {
  for (let i: u32 = 0; i < length; i++) if (load<u8>(name + i) == one || load<u8>(name + i) == other) return true;
  return false;
}

/** @inline */
export function refuseName(name: usize, length: u32, isSemaphore: bool): i32 {
  if (length <= (isSemaphore ? PREFIX_LENGTH : 0) || length > NAME_MAX + PREFIX_LENGTH) return -EINVAL;
  const isDots = length <= 2 && load<u8>(name) == DOT && load<u8>(name + length - 1) == DOT;
  if (isDots || contains(name, length, SLASH, 0)) return -EINVAL;
  return length > NAME_MAX ? -ENAMETOOLONG : 0;
}

/** Returns false if there is no room. Precondition: `object` is new. */
function makeSemaphore(object: MemoryObject, value: i32): bool {
  object.size = SEM_SIZE;
  const chunk = addChunk(object, null, 0, 1);
  if (!chunk) return false;
  setPageState(chunk.firstPage, PageState.Resident);
  store<i32>(dataOf(chunk), value);
  store<i32>(dataOf(chunk), FUTEX_PRIVATE_FLAG, SEM_SHARING);
  recount(chunk);
  return true;
}

function createNamed(who: Caller, name: usize, length: u32, mode: u32, value: i32): MemoryObject | null {
  const object = createObject(who, Origin.Named, mode & MODE_BITS, name, length);
  if (object && addName(object) && (value == NO_SEMAPHORE || makeSemaphore(object, value))) return object;
  rollBack();
  return null;
}

/** @inline */
function accessFor(flags: i32): u32 {
  const access = flags & O_ACCMODE;
  return (access != O_WRONLY ? MAY_READ : 0) | (access != O_RDONLY || flags & O_TRUNC ? MAY_WRITE : 0);
}

/** @inline */
function rightsFor(flags: i32): u32 {
  const access = flags & O_ACCMODE;
  const rights = access == O_RDWR ? READS | WRITES : access == O_RDONLY ? READS : access == O_WRONLY ? WRITES : 0;
  return rights | CLOSES_ON_EXEC;
}

/** Returns a handle or -errno. A new semaphore starts with `value`. @inline */
export function openNamed(who: Caller, name: usize, length: u32, flags: i32, mode: u32, value: i32): i32 {
  const handle = refuseName(name, length, value != NO_SEMAPHORE) || findFreeHandle(who);
  if (handle < 0) return handle;
  const existing = objectNamed(name, length);
  if (!existing) {
    if (!(flags & O_CREAT)) return -ENOENT;
    const made = createNamed(who, name, length, mode, value);
    return made ? addHandle(who, handle, made, rightsFor(flags)) : -ENOSPC;
  }
  if (flags & O_CREAT && flags & O_EXCL) return -EEXIST;
  if (!mayOpen(who, existing, accessFor(flags))) return -EACCES;
  addHandle(who, handle, existing, rightsFor(flags));
  if (flags & O_TRUNC) resize(existing, 0);
  return handle;
}

/** The directory is root's, and sticky. */
export function unlinkNamed(who: Caller, name: usize, length: u32, isSemaphore: bool): i32 {
  const refusal = refuseName(name, length, isSemaphore);
  if (refusal) return refusal == -EINVAL ? -ENOENT : refusal;
  const object = objectNamed(name, length);
  if (!object) return -ENOENT;
  if (who.uid != object.uid && who.uid != 0 && !capableOverObject(who, object, Capability.Fowner)) return -EACCES;
  removeName(object);
  object.ctime = intent().now;
  return 0;
}

export function createMemfd(who: Caller, name: usize, length: u32, flags: i32): i32 {
  const execution = flags & (MFD_EXEC | MFD_NOEXEC_SEAL);
  if (flags & ~(MFD_CLOEXEC | MFD_ALLOW_SEALING | execution) || execution == (MFD_EXEC | MFD_NOEXEC_SEAL))
    return -EINVAL;
  if (length > LONGEST_MEMFD_NAME || contains(name, length, 0, 0)) return -EINVAL;
  const handle = findFreeHandle(who);
  if (handle < 0) return handle;
  const object = createObject(who, Origin.Memfd, execution == MFD_NOEXEC_SEAL ? 0o666 : PERMISSION_BITS, name, length);
  if (!object) return -ENOMEM;
  object.seals = execution == MFD_NOEXEC_SEAL ? F_SEAL_EXEC : flags & MFD_ALLOW_SEALING ? 0 : F_SEAL_SEAL;
  return addHandle(who, handle, object, READS | WRITES | (flags & MFD_CLOEXEC ? CLOSES_ON_EXEC : 0));
}
