// Each guest ABI's numbers for the system calls, other than System V's, that can change an attachment.

import type { Abi } from './abis.js';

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
