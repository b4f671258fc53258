// Each guest ABI's numbers for the system calls, other than System V's, that can change an attachment.

import { type Abi, ABI_NAMES, CONVENTIONS, SYSCALLS } from './abis.js';

/** `old_mmap` takes its arguments from memory. */
const NAMES = [
  ...(['mmap', 'munmap', 'mprotect', 'pkey_mprotect', 'mremap', 'remap_file_pages', 'madvise'] as const),
  ...(['mlock', 'mlock2', 'munlock', 'mlockall', 'munlockall', 'old_mmap'] as const),
];

/** @internal */
export type MemoryCall = (typeof NAMES)[number];

const named = (...numbers: number[]): Map<number, MemoryCall> => new Map(numbers.map((nr, i) => [nr, NAMES[i]]));

const GENERIC = named(222, 215, 226, 288, 216, 234, 233, 228, 284, 229, 230, 231);

/** @internal On i386 and arm, `mmap` stands for mmap2. */
export const MEMORY_CALLS: Record<Abi, Map<number, MemoryCall>> = {
  x86_64: named(9, 11, 10, 329, 25, 216, 28, 149, 325, 150, 151, 152),
  i386: named(192, 91, 125, 380, 163, 257, 219, 150, 376, 151, 152, 153, 90),
  arm: named(192, 91, 125, 394, 163, 253, 220, 150, 390, 151, 152, 153),
  aarch64: GENERIC,
  riscv64: GENERIC,
  wasm32: GENERIC,
};

/** @internal What `forward` knows a number as. `futex_time32` has times of 32 bits. */
export type ForwardedCall = MemoryCall | 'ipc' | 'msync' | 'futex' | 'futex_time32';

function forwardedIn(abi: Abi): Map<number, ForwardedCall> {
  const isOld = abi === 'i386' || abi === 'arm';
  const [msync, futex] = abi === 'x86_64' ? [26, 202] : isOld ? [144, 422] : [227, 98];
  const calls = new Map<number, ForwardedCall>(MEMORY_CALLS[abi]).set(msync, 'msync').set(futex, 'futex');
  for (const name of SYSCALLS) if (CONVENTIONS[abi][name] >= 0) calls.set(CONVENTIONS[abi][name], 'ipc');
  return isOld ? calls.set(240, 'futex_time32') : calls;
}

/** @internal */
export const FORWARDED_CALLS = Object.fromEntries(ABI_NAMES.map((abi) => [abi, forwardedIn(abi)]));
