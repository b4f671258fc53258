// Any system call of a guest, taken by number. The outcome is `undefined` where the emulator has to make the call itself.

import { MAP_ANONYMOUS, MAP_SHARED, MAP_TYPE, PAGE_SIZE } from '../../assembly/shared/constants.js';
import { EFAULT, EINVAL } from '../../assembly/shared/errno.js';
import type { Patience } from '../../assembly/shared/protocol.js';
import { syscallNumber } from '../abi/abis.js';
import { sysFutex } from '../abi/futex.js';
import { type Guest, type Outcome, type SyscallArgument, words } from '../abi/guest.js';
import type { ForwardedCall, MemoryCall } from '../abi/memory-numbers.js';
import { dispatch } from '../abi/syscall.js';
import { isRegister, lowWord } from '../common/arguments.js';
import { followResizes } from '../module/hooks.js';
import { attachedPieces } from '../module/pieces.js';
import { memorySyscall, OLD_MMAP_ARGUMENTS } from './memory-syscall.js';
import { mmap } from './shmem.js';

const [MS_ASYNC, MS_INVALIDATE, MS_SYNC] = [1, 2, 4];

/** The pages of an object are the only copy that there is. */
function msync(address: number, flags: number): number {
  const isBoth = flags & MS_ASYNC && flags & MS_SYNC;
  return address % PAGE_SIZE !== 0 || isBoth || flags & ~(MS_ASYNC | MS_INVALIDATE | MS_SYNC) ? -EINVAL : 0;
}

/** `unit` is that of the offset. */
function forwardMmap(guest: Guest, args: SyscallArgument[], unit: number): number | undefined {
  const [address, length, , , , offset] = args.map((register) => guest.size(BigInt(register)));
  const [, , prot, flags] = args.map(lowWord);
  if (flags & MAP_ANONYMOUS && (flags & MAP_TYPE) === MAP_SHARED)
    return mmap(guest.handle, address, length, prot, flags, -1, (offset * unit) % PAGE_SIZE);
  return memorySyscall(guest, 'mmap', args) || undefined;
}

/** A call on a range is all ours if that lies in attachments. Otherwise the emulator goes on with the rest. */
function forwardRange(guest: Guest, call: MemoryCall | 'msync', args: SyscallArgument[]): number | undefined {
  const [address, length] = args.map((register) => guest.size(BigInt(register)));
  const pieces = attachedPieces(guest.handle, address, address + length);
  if (pieces.length === 0) return undefined;
  const isWhole = pieces.reduce((sum, piece) => sum + piece.length, 0) === length;
  const result = call === 'msync' ? msync(address, lowWord(args[2])) : memorySyscall(guest, call, args);
  return result < 0 || isWhole ? result : undefined;
}

function forwardMemory(guest: Guest, call: MemoryCall | 'msync', args: SyscallArgument[]): number | undefined {
  if (call === 'mmap') return forwardMmap(guest, args, guest.convention.bits === 32 ? PAGE_SIZE : 1);
  if (call === 'old_mmap') {
    if (!guest.fetch(guest.unsigned(args[0]), 4 * OLD_MMAP_ARGUMENTS)) return -EFAULT;
    return forwardMmap(guest, [...words.subarray(0, OLD_MMAP_ARGUMENTS)], 1);
  }
  if (call === 'mremap' || call === 'mlockall' || call === 'munlockall')
    return memorySyscall(guest, call, args) || undefined;
  return forwardRange(guest, call, args);
}

function forwardOther(
  guest: Guest,
  patience: Patience,
  call: Exclude<ForwardedCall, 'ipc'>,
  a: SyscallArgument,
  b: SyscallArgument,
  c: SyscallArgument,
  d: SyscallArgument,
  e: SyscallArgument,
  f: SyscallArgument,
): Outcome | undefined {
  if (!(isRegister(a) && isRegister(b) && isRegister(c) && isRegister(d) && isRegister(e) && isRegister(f)))
    return -EINVAL;
  if (call !== 'futex' && call !== 'futex_time32') return forwardMemory(guest, call, [a, b, c, d, e, f]);
  const { link, task, serial } = guest.handle;
  const address = guest.unsigned(a);
  if (!link.exports.isAttached(task, serial, address, 1)) return undefined;
  return sysFutex(
    guest,
    patience,
    call === 'futex' ? 8 : 4,
    address,
    lowWord(b),
    lowWord(c),
    d,
    guest.unsigned(e),
    lowWord(f),
  );
}

/** @internal Afterwards the hooks know the size of each object, which another thread may have changed. */
export function forward(
  guest: Guest,
  calls: Map<number, ForwardedCall>,
  patience: Patience,
  nr: SyscallArgument,
  a: SyscallArgument,
  b: SyscallArgument,
  c: SyscallArgument,
  d: SyscallArgument,
  e: SyscallArgument,
  f: SyscallArgument,
): Outcome | undefined {
  const { link } = guest.handle;
  const number = syscallNumber(guest.convention, nr);
  const call = number === guest.convention.shmctl ? 'ipc' : calls.get(number);
  let outcome: Outcome | undefined;
  if (call === 'ipc') outcome = dispatch(guest, patience, number, a, b, c, d, e, f);
  else if (call) outcome = forwardOther(guest, patience, call, a, b, c, d, e, f);
  if (typeof outcome === 'object') return outcome.then((result) => (followResizes(link), result));
  followResizes(link);
  return outcome;
}
