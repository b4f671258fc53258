// A call's operations: trying them, and waking the sleepers that a change lets proceed. The lock is held throughout.

import { Waiter } from '../ipc/records';
import { IPC_NOWAIT, SEM_UNDO, SEMVMX } from '../shared/constants';
import { EAGAIN, ERANGE } from '../shared/errno';
import { SEMBUF_SIZE } from '../shared/protocol';
import { journal, put, putField, rollBack, settle } from '../store/journal';
import { addressOf } from '../store/layout';
import { firstIn, nextIn } from '../store/list';
import { checkpoint, intent } from '../sync/intent';
import { isAbandoned, LINE_LINKS, wake } from '../sync/sleepers';
import { freeze, lineOf, noteOperation, SemaphoreSet, setValue, valueIn, zeroLineOf } from './records';
import { adjustmentOf, Undo } from './undo';

/** `struct sembuf`. */
@unmanaged
export class Sembuf {
  number: u16;
  amount: i16;
  flags: u16;
}

/** Its operations follow the record. */
@unmanaged
export class SemWaiter extends Waiter {
  count: u32;
  /** The operation that stopped its latest try. */
  blocker: u32;
  undo: Undo | null;
}

/** @inline */
export function operationAt(operations: usize, index: u32): Sembuf {
  return changetype<Sembuf>(operations + index * SEMBUF_SIZE);
}

/** @inline */
export function operationsOf(waiter: SemWaiter): usize {
  return addressOf(waiter) + offsetof<SemWaiter>();
}

/** Returns 0, -errno, or 1 if it has to wait. @inline */
function apply(set: SemaphoreSet, operation: Sembuf, undo: Undo | null, pid: i32): i32 {
  const amount = <i32>operation.amount;
  const value = valueIn(freeze(set, operation.number)) + amount;
  if (amount == 0 ? value != 0 : value < 0) return operation.flags & IPC_NOWAIT ? -EAGAIN : 1;
  if (value > SEMVMX) return -ERANGE;
  if (operation.flags & SEM_UNDO) {
    const at = adjustmentOf(changetype<Undo>(undo), operation.number);
    const adjustment = load<i32>(at) - amount;
    if (adjustment != <i16>adjustment) return -ERANGE;
    put<i32>(at, adjustment);
  }
  setValue(set, operation.number, value, pid);
  return 0;
}

/** Applies all operations or none. Returns 0, -errno, or one more than the index of the one that has to wait. @inline */
export function tryOperations(set: SemaphoreSet, operations: usize, count: u32, undo: Undo | null, pid: i32): i32 {
  const before = journal().length;
  let outcome = 0;
  let index: u32 = 0;
  while (outcome == 0 && index < count) outcome = apply(set, operationAt(operations, index++), undo, pid);
  if (outcome == 0) noteOperation(set);
  else rollBack(before);
  return outcome > 0 ? index : outcome;
}

export function tryAgain(set: SemaphoreSet, waiter: SemWaiter): i32 {
  return tryOperations(set, operationsOf(waiter), waiter.count, waiter.undo, waiter.caller.pid);
}

/** Does a sleeper's work if it can proceed, and returns whether it did. */
function serve(set: SemaphoreSet, waiter: SemWaiter): bool {
  if (isAbandoned(waiter)) return false;
  // The longest call needs most of the journal.
  if (waiter.count > 1) settle(intent().operation);
  const outcome = tryAgain(set, waiter);
  if (outcome <= 0) wake(waiter, outcome);
  else if (waiter.blocker != outcome - 1) putField(waiter, offsetof<SemWaiter>('blocker'), outcome - 1);
  checkpoint();
  return outcome == 0;
}

/** Whether one of the semaphores that a change named is now 0. A `count` of 0 names them all. */
function leftZero(set: SemaphoreSet, operations: usize, count: u32): bool {
  const named = count ? count : set.count;
  for (let i: u32 = 0; i < named; i++) {
    if (valueIn(freeze(set, count ? operationAt(operations, i).number : i)) == 0) return true;
  }
  return false;
}

function serveZeroLine(set: SemaphoreSet, operations: usize, count: u32): void {
  if (!set.zeroLine || !leftZero(set, operations, count)) return;
  for (let singles = 1; singles >= 0; singles--) {
    for (let waiter = firstIn<SemWaiter>(zeroLineOf(set)); waiter;) {
      const next = nextIn<SemWaiter>(waiter, LINE_LINKS);
      if ((waiter.count == 1) == bool(singles)) serve(set, waiter);
      waiter = next;
    }
  }
}

/** Follows every change of a value. It can be run again from the start, with no operations. */
export function serveSleepers(set: SemaphoreSet, operations: usize = 0, count: u32 = 0): void {
  serveZeroLine(set, operations, count);
  for (let waiter = firstIn<SemWaiter>(lineOf(set)); waiter;) {
    let next = nextIn<SemWaiter>(waiter, LINE_LINKS);
    if (serve(set, waiter)) {
      serveZeroLine(set, operationsOf(waiter), waiter.count);
      next = firstIn<SemWaiter>(lineOf(set));
    }
    waiter = next;
  }
}

function countIn(line: usize, number: u32, forZero: bool): i32 {
  let count = 0;
  for (let waiter = firstIn<SemWaiter>(line); waiter; waiter = nextIn<SemWaiter>(waiter!, LINE_LINKS)) {
    const blocker = operationAt(operationsOf(waiter), waiter.blocker);
    count += i32(blocker.number == number && (blocker.amount == 0) == forZero);
  }
  return count;
}

/** GETNCNT, or GETZCNT. */
export function countSleepers(set: SemaphoreSet, number: u32, forZero: bool): i32 {
  return countIn(lineOf(set), number, forZero) + countIn(zeroLineOf(set), number, forZero);
}
