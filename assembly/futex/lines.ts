// Who waits on which word. A word is known by what holds it and its offset there, so that every mapping of it, in any
// process, finds the same waiters. With FUTEX_PRIVATE_FLAG it is known by its address space and its address instead.
//
// A wake-up that finds its line empty takes no lock. No wake-up is lost all the same, since each side has a fence:
//
//   waiter:  stamp the roots; fence; read the word; join the line; commit
//   waker:   change the word; fence; note the epoch; read the line; look at the stamp
//
// So the waiter sees the new value, or the waker sees the stamp or the waiter, and takes the lock.

import { Waiter } from '../ipc/records';
import { offsetIn } from '../mm/access';
import { dataOf, isPart, Part, startOf } from '../mm/region';
import { AddressSpace, Mapping } from '../mm/space';
import { ownerOf } from '../shm/records';
import { Versioned } from '../store/epoch';
import { bucketFor } from '../store/hash';
import { addressOf, FUTEX_LINES, FUTEX_LINES_AT, FUTEX_ROOTS_AT } from '../store/layout';

@unmanaged
export class FutexWaiter extends Waiter {
  bits: u32;
  holder: u64;
  offset: u64;
  /** Where its caller knew the word. */
  address: u64;
}

/** Its stamp guards the lines. The rest is the wake-up that is under way, which can be finished after a crash. */
@unmanaged
class FutexRoots extends Versioned {
  holder: u64;
  offset: u64;
  otherHolder: u64;
  otherOffset: u64;
  bits: u32;
  /** What is left to do: waiters to wake, waiters to move to the other word, and waiters to wake on that. */
  toWake: i32;
  toMove: i32;
  toWakeOther: i32;
}

/** @inline */
export function futexRoots(): FutexRoots {
  return changetype<FutexRoots>(FUTEX_ROOTS_AT);
}

/** An address space and a segment have their record's address in the upper half, which no inode has. @inline */
export function privateHolder(space: AddressSpace): u64 {
  return (<u64>addressOf(space)) << 32;
}

/** Safe for a reader that has caught up with the heap. @inline */
export function holderOf(mapping: Mapping): u64 {
  const region = mapping.region;
  return isPart(region)
    ? <u64>changetype<Part>(region).inode
    : ((<u64>addressOf(region)) << 32) | (<u32>ownerOf(region).id);
}

/** @inline */
export function offsetOfWord(mapping: Mapping, address: u64): u64 {
  return startOf(mapping.region) + (offsetIn(mapping, address) - dataOf(mapping.region));
}

/** @inline */
export function lineFor(holder: u64, offset: u64): usize {
  const scope = <usize>(holder ^ (holder >> 32));
  // A line takes two words.
  return FUTEX_LINES_AT + 2 * bucketFor(0, FUTEX_LINES, scope, <u32>(offset ^ (offset >> 32)));
}
