// Where everything lives in the linear memory.
//
//   0            never written, so that a null record reads as zeros; the debug build has its messages at 3 KiB
//   4 KiB        each layer's roots: small records, a cache line or more apart; then the futexes' lines
//   8 KiB        undo journal
//   72 KiB       hash buckets: keys, pids, accounts
//   376 KiB      page states, a byte for each page of the memory      \
//                hole tags, for the extent allocator                   | sized from maxBytes
//                record tables                                        /
//   dataStart    segment data, grown on demand

import { PAGE_SIZE } from '../shared/constants';

export const PAGE_SHIFT: u32 = ctz<u32>(PAGE_SIZE);
export const PAGE_MASK: u64 = PAGE_SIZE - 1;

/** Shares its cache line with the lock, which changes whenever it does. */
export const EPOCH_AT: usize = 4096;
export const SYNC_AT: usize = EPOCH_AT + 8;
export const JOURNAL_HEAD_AT: usize = EPOCH_AT + 64;
export const INTENT_AT: usize = JOURNAL_HEAD_AT + 64;
const CONFIG_AT: usize = INTENT_AT + 64;

export const IPC_ROOTS_AT: usize = CONFIG_AT + 64;
/** Follows the first dead namespace, so that a commit tests both at once. */
export const UNTIDY_AT: usize = IPC_ROOTS_AT + 4;
export const SHM_ROOTS_AT: usize = IPC_ROOTS_AT + 64;
export const TASK_ROOTS_AT: usize = SHM_ROOTS_AT + 64;
export const KEY_STAMP_AT: usize = TASK_ROOTS_AT + 64;
export const PAGING_AT: usize = KEY_STAMP_AT + 64;
export const WINDOWS_AT: usize = PAGING_AT + 64;
export const HELD_AT: usize = WINDOWS_AT + 32;
export const HEAP_AT: usize = WINDOWS_AT + 64;
export const SLABS_AT: usize = HEAP_AT + 64;
export const BINS_AT: usize = SLABS_AT + 64;
export const POOLS_AT: usize = BINS_AT + 128;

/** Of each of the two hash tables that only emulators use. */
export const FEW_BUCKETS: u32 = 64;
export const GUEST_BUCKETS_AT: usize = 5376;
export const LOAN_BUCKETS_AT: usize = 5888;

export const OBJECT_ROOTS_AT: usize = 5632;
export const PART_TOTALS_AT: usize = OBJECT_ROOTS_AT + 64;
export const RESIZES_AT: usize = PART_TOTALS_AT + 64;
export const FUTEX_ROOTS_AT: usize = RESIZES_AT + 64;
export const FUTEX_LINES: u32 = 256;
export const FUTEX_LINES_AT: usize = 6144;

export const JOURNAL_AT: usize = 8192;
export const JOURNAL_SIZE: u32 = 65536;

export const KEY_BUCKETS: u32 = 65536;
export const PID_BUCKETS: u32 = 8192;
export const ACCOUNT_BUCKETS: u32 = 4096;
export const KEY_BUCKETS_AT: usize = JOURNAL_AT + JOURNAL_SIZE;
export const PID_BUCKETS_AT: usize = KEY_BUCKETS_AT + KEY_BUCKETS * 4;
export const ACCOUNT_BUCKETS_AT: usize = PID_BUCKETS_AT + PID_BUCKETS * 4;

export const PAGE_STATES_AT: usize = ACCOUNT_BUCKETS_AT + ACCOUNT_BUCKETS * 4;

/** Written once, at boot. */
@unmanaged
class Config {
  /** Pages in the memory at its largest. */
  maxPages: u32;
  firstDataPage: u32;
  holeTags: usize;
  hashSeed: u32;
  /** Resident pages allowed before some are swapped out. */
  residentBudget: u32;
  /** Follow the manual page where Linux differs from it. */
  manPage: bool;
}

/** @inline */
export function config(): Config {
  return changetype<Config>(CONFIG_AT);
}

/** @inline */
export function addressOf<T>(record: T): usize {
  return changetype<usize>(record);
}

/** Rounds up. Sizes within a page of 2^64 wrap to 0, as in Linux. @inline */
export function pagesFor(bytes: u64): u64 {
  return (bytes + PAGE_MASK) >> PAGE_SHIFT;
}

/** Zeroes a small block of constant size without the call that `memory.fill` costs. @inline */
export function clearBlock(at: usize, size: usize): void {
  const zero = i64x2.splat(0);
  if (size > 0) v128.store(at, zero, 0);
  if (size > 16) v128.store(at, zero, 16);
  if (size > 32) v128.store(at, zero, 32);
  if (size > 48) v128.store(at, zero, 48);
  if (size > 64) v128.store(at, zero, 64);
  if (size > 80) v128.store(at, zero, 80);
  if (size > 96) v128.store(at, zero, 96);
  if (size > 112) v128.store(at, zero, 112);
}

/** A rule the code itself must keep. The debug build traps on a broken one. @inline */
export function invariant(holds: bool): void {
  if (!ASC_NO_ASSERT && !holds) unreachable();
}
