// A guest's memory system calls, taken by number. The library does the attachments' part, and the emulator the rest.

import {
  MAP_FIXED,
  MAP_FIXED_NOREPLACE,
  MREMAP_FIXED,
  MREMAP_MAYMOVE,
  PAGE_SIZE,
} from '../../assembly/shared/constants.js';
import { EEXIST, EFAULT, EINVAL, ENOMEM, ENOSYS } from '../../assembly/shared/errno.js';
import { Guest, type SyscallArgument, words } from '../abi/guest.js';
import type { MemoryCall } from '../abi/memory-numbers.js';
import { isRegister, lowWord } from '../common/arguments.js';
import { type Handle, refuse } from '../module/handle.js';
import { attachments, madvise, mlock, mprotect, mremap, munmap, remapFilePages } from './memory.js';

const [MCL_CURRENT, MCL_FUTURE, MCL_ONFAULT] = [1, 2, 4];
const MLOCK_ONFAULT = 1;
/** @internal */
export const OLD_MMAP_ARGUMENTS = 6;
/** Above every ABI's last address. */
const EVERYTHING = 2 ** 52;
const ATTACHED_ONLY = { attachedOnly: true };

function mmap(handle: Handle, addr: number, length: number, flags: number): number {
  if (!(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE))) return 0;
  if (length === 0 || addr % PAGE_SIZE !== 0) return -EINVAL;
  if (attachments(handle, addr, length).length === 0) return 0;
  if (flags & MAP_FIXED_NOREPLACE) return -EEXIST;
  // munmap has EINVAL for a range past the last address, where mmap has ENOMEM.
  const result = munmap(handle, addr, length);
  return result === -EINVAL ? -ENOMEM : result;
}

/** One of the emulator's own mappings may move onto attachments. */
function remap(handle: Handle, addr: number, old: number, length: number, flags: number, target: number): number {
  if (attachments(handle, addr, 1).length > 0) return mremap(handle, addr, old, length, flags, target);
  if (!(flags & MREMAP_FIXED)) return 0;
  return flags & MREMAP_MAYMOVE ? munmap(handle, target, length) : -EINVAL;
}

function lockAll(handle: Handle, flags: number): number {
  if (flags & ~(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) || !(flags & (MCL_CURRENT | MCL_FUTURE))) return -EINVAL;
  return flags & MCL_CURRENT ? mlock(handle, 0, EVERYTHING, true, ATTACHED_ONLY) : 0;
}

/** @internal */
export function memorySyscall(guest: Guest, call: MemoryCall | undefined, args: SyscallArgument[]): number {
  const { handle } = guest;
  if (!call) return refuse(handle, ENOSYS);
  if (!args.every(isRegister)) return refuse(handle, EINVAL);
  const [, , third = 0, fourth = 0] = args.map(lowWord);
  const [addr = 0, length = 0, c = 0, d = 0, e = 0] = args.map((register) => guest.size(BigInt(register)));
  switch (call) {
    case 'old_mmap':
      return guest.fetch(addr, 4 * OLD_MMAP_ARGUMENTS)
        ? mmap(handle, words[0] >>> 0, words[1] >>> 0, words[3])
        : -EFAULT;
    case 'mmap':
      return mmap(handle, addr, length, fourth);
    case 'munmap':
      return munmap(handle, addr, length);
    case 'mprotect':
    case 'pkey_mprotect':
      return mprotect(handle, addr, length, c, ATTACHED_ONLY);
    case 'mremap':
      return remap(handle, addr, length, c, d, e);
    case 'remap_file_pages':
      return remapFilePages(handle, addr, length, c, d, lowWord(args[4] ?? 0));
    case 'madvise':
      return madvise(handle, addr, length, third, ATTACHED_ONLY);
    case 'mlock2':
      return third & ~MLOCK_ONFAULT ? -EINVAL : mlock(handle, addr, length, true, ATTACHED_ONLY);
    case 'mlock':
    case 'munlock':
      return mlock(handle, addr, length, call === 'mlock', ATTACHED_ONLY);
    case 'mlockall':
      return lockAll(handle, lowWord(args[0] ?? 0));
    case 'munlockall':
      return mlock(handle, 0, EVERYTHING, false, ATTACHED_ONLY);
  }
}
