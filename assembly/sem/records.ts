// A semaphore set, and a namespace's table of them.
//
//   | SemaphoreSet | word | word | ...          word: | tag 25 | pid 23 | frozen 1 | value 15 |
//
// A single operation that wakes nobody is one compare-and-swap of a word, with no lock (quick.ts). Whoever holds the
// lock freezes each word before relying on it, and a frozen word makes the others take the lock too. Thawing changes the
// tag, so that a swap which was prepared before the freeze fails after it as well.

import { objectWithId } from '../ipc/directory';
import { Namespace } from '../ipc/namespace';
import { IdTable, initIdTable, IpcObject } from '../ipc/records';
import { SEMVMX } from '../shared/constants';
import { edit, put } from '../store/journal';
import { addressOf, config, EPOCH_AT } from '../store/layout';
import { Links } from '../store/list';
import { intent } from '../sync/intent';

const FROZEN: u64 = 1 << 15;
const PID_SHIFT: u64 = 16;
const TAG_SHIFT: u64 = 39;
const WORD_SIZE: u32 = 8;

@unmanaged
export class SemaphoreSet extends IpcObject {
  count: u32;
  otime: i64;
  ctime: i64;
  /** Sleepers that only wait for zeros, and all the others. */
  zeroLine: Links;
  line: Links;
  undos: Links;
}

@unmanaged
export class SetTable extends IdTable {
  semaphores: u32;
  semmsl: i32;
  semmns: i32;
  semopm: i32;
}

export const DEFAULT_SEMMNS: i32 = 1024000000;
export const DEFAULT_SEMOPM: i32 = 500;
const DEFAULT_SEMMNI: i32 = 32000;
const DEFAULT_SEMMSL: i32 = 32000;

export function initSetTable(table: SetTable, namespace: Namespace): void {
  initIdTable(edit(table), namespace, 0, DEFAULT_SEMMNI);
  table.semmsl = DEFAULT_SEMMSL;
  table.semmns = DEFAULT_SEMMNS;
  table.semopm = DEFAULT_SEMOPM;
}

export function setSizeFor(count: u32): u64 {
  return <u64>offsetof<SemaphoreSet>() + <u64>count * WORD_SIZE;
}

/** @inline */
export function setWithId(table: SetTable, id: i32): SemaphoreSet | null {
  return changetype<SemaphoreSet | null>(objectWithId(table, id));
}

/** @inline */
export function zeroLineOf(set: SemaphoreSet): usize {
  return addressOf(set) + offsetof<SemaphoreSet>('zeroLine');
}

/** @inline */
export function lineOf(set: SemaphoreSet): usize {
  return addressOf(set) + offsetof<SemaphoreSet>('line');
}

/** @inline */
export function undosOf(set: SemaphoreSet): usize {
  return addressOf(set) + offsetof<SemaphoreSet>('undos');
}

/** @inline */
export function hasSleepers(set: SemaphoreSet): bool {
  return (set.zeroLine | set.line) != 0;
}

/** Leaves the stamp alone, which guards the permissions. @inline */
export function noteOperation(set: SemaphoreSet): void {
  if (set.otime != intent().now) put<i64>(addressOf(set) + offsetof<SemaphoreSet>('otime'), intent().now);
}

/** @inline */
export function wordOf(set: SemaphoreSet, number: u32): usize {
  return addressOf(set) + offsetof<SemaphoreSet>() + number * WORD_SIZE;
}

/** @inline */
export function valueIn(word: u64): i32 {
  return (<i32>word) & SEMVMX;
}

/** @inline */
export function pidIn(word: u64): i32 {
  return <i32>((word & (((<u64>1) << TAG_SHIFT) - 1)) >> PID_SHIFT);
}

/** @inline */
export function isFrozen(word: u64): bool {
  return (word & FROZEN) != 0;
}

/** @inline */
export function changedWord(word: u64, value: i32, pid: i32): u64 {
  return ((word >> TAG_SHIFT) << TAG_SHIFT) | ((<u64>pid) << PID_SHIFT) | (word & FROZEN) | value;
}

/** Returns the word. Needs no undoing: a frozen word is only slower. @inline */
export function freeze(set: SemaphoreSet, number: u32): u64 {
  const word = atomic.load<u64>(wordOf(set, number));
  return isFrozen(word) ? word : atomic.or<u64>(wordOf(set, number), FROZEN) | FROZEN;
}

export function freezeAll(set: SemaphoreSet): void {
  for (let number: u32 = 0; number < set.count; number++) freeze(set, number);
}

/** Preconditions: it is frozen; nobody sleeps on the set; nothing is left to roll back. */
export function thaw(set: SemaphoreSet, number: u32): void {
  const at = wordOf(set, number);
  atomic.store<u64>(at, load<u64>(at) - FROZEN + ((<u64>1) << TAG_SHIFT));
}

/** @inline */
export function setValue(set: SemaphoreSet, number: u32, value: i32, pid: i32): void {
  put<u64>(wordOf(set, number), changedWord(freeze(set, number), value, pid));
}

/** For a new set. Its tags are hard to guess, so that a late swap finds no match in whatever follows it in this block. */
export function initWords(set: SemaphoreSet, count: u32): void {
  const tag = ((<u32>load<u64>(EPOCH_AT)) ^ config().hashSeed) * 0x9e3779b1;
  set.count = count;
  for (let number: u32 = 0; number < count; number++)
    store<u64>(wordOf(set, number), ((<u64>tag) << TAG_SHIFT) | FROZEN);
  const table = edit(changetype<SetTable>(set.table));
  table.semaphores += count;
}
