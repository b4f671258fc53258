// semop(2), and taking back a process's operations. Precondition throughout: the lock is held.

import { MAY_READ, MAY_WRITE, mayAccess } from '../ipc/permissions';
import { Caller, waitOn } from '../ipc/records';
import { allocateRecord, freeBlock } from '../mm/blocks';
import { SEM_UNDO, SEMVMX } from '../shared/constants';
import { E2BIG, EACCES, EAGAIN, EFBIG, EINVAL, ENOMEM } from '../shared/errno';
import { MAX_OPERATIONS, Patience, SEMBUF_SIZE, SleepingCall } from '../shared/protocol';
import { edit, put } from '../store/journal';
import { addressOf } from '../store/layout';
import { firstIn, insertAfter, nextIn, previousIn, unlink } from '../store/list';
import { checkpoint, intend, Operation } from '../sync/intent';
import { LINE_LINKS, willSleep } from '../sync/sleepers';
import { operationAt, operationsOf, SemWaiter, serveSleepers, tryOperations } from './operations';
import {
  freeze,
  hasSleepers,
  lineOf,
  noteOperation,
  SemaphoreSet,
  SetTable,
  setValue,
  valueIn,
  zeroLineOf,
} from './records';
import { adjustmentOf, createUndo, dropUndo, findUndo, Undo, UndoList, undosIn } from './undo';

/** The errors that come before the operations are read. @inline */
export function refuseCount(table: SetTable, count: u32): i32 {
  if (count > min<u32>(table.semopm, MAX_OPERATIONS)) return -E2BIG;
  return count == 0 ? -EINVAL : 0;
}

/** @inline */
export function needsUndo(operations: usize, count: u32): bool {
  let flags: u32 = 0;
  for (let i: u32 = 0; i < count; i++) flags |= operationAt(operations, i).flags;
  return (flags & SEM_UNDO) != 0;
}

function hasLongSleeper(line: usize): bool {
  let waiter = firstIn<SemWaiter>(line);
  while (waiter && waiter.count == 1) waiter = nextIn<SemWaiter>(waiter, LINE_LINKS);
  return waiter != null;
}

function semaphoreOf(waiter: SemWaiter): u32 {
  return operationAt(operationsOf(waiter), 0).number;
}

/**
 * Linux keeps single operations in a line for each semaphore, and merges those from the highest semaphore down when the
 * first longer call joins them. A crash can leave this half done, which is an order like any other.
 */
function mergeLines(line: usize): void {
  for (let waiter = firstIn<SemWaiter>(line); waiter && waiter.count == 1;) {
    const next = nextIn<SemWaiter>(waiter, LINE_LINKS);
    let ahead = previousIn<SemWaiter>(waiter, LINE_LINKS);
    while (ahead && semaphoreOf(ahead) < semaphoreOf(waiter)) ahead = previousIn<SemWaiter>(ahead, LINE_LINKS);
    unlink(line, waiter, LINE_LINKS);
    insertAfter(line, addressOf(ahead), addressOf(waiter), LINE_LINKS);
    checkpoint();
    waiter = next;
  }
}

function sleep(
  who: Caller,
  set: SemaphoreSet,
  line: usize,
  operations: usize,
  count: u32,
  undo: Undo | null,
  blocker: u32,
): i32 {
  const waiter = allocateRecord<SemWaiter>(offsetof<SemWaiter>() + count * SEMBUF_SIZE);
  if (!waiter) return -ENOMEM;
  const isFirstLong = count > 1 && !hasLongSleeper(lineOf(set)) && !hasLongSleeper(zeroLineOf(set));
  waiter.count = count;
  waiter.blocker = blocker;
  waiter.undo = undo;
  memory.copy(operationsOf(waiter), operations, count * SEMBUF_SIZE);
  const result = waitOn(set, line, who, waiter, SleepingCall.semop);
  intend(Operation.None, 0);
  if (isFirstLong) mergeLines(lineOf(set));
  return result;
}

/** `list` is null unless an operation has SEM_UNDO. @inline */
export function operate(
  who: Caller,
  set: SemaphoreSet,
  list: UndoList | null,
  operations: usize,
  count: u32,
  patience: Patience,
): i32 {
  let undo = list ? findUndo(list, set) : null;
  if (list && !undo) undo = createUndo(list, set);
  if (list && !undo) return -ENOMEM;
  let alters = false;
  for (let i: u32 = 0; i < count; i++) {
    if (operationAt(operations, i).number >= set.count) return -EFBIG;
    if (operationAt(operations, i).amount != 0) alters = true;
  }
  if (!mayAccess(who, set, alters ? MAY_WRITE : MAY_READ)) return -EACCES;

  const outcome = tryOperations(set, operations, count, undo, who.pid);
  if (outcome > 0) {
    if (!willSleep(patience)) return -EAGAIN;
    return sleep(who, set, alters ? lineOf(set) : zeroLineOf(set), operations, count, undo, outcome - 1);
  }
  if (outcome == 0 && alters && hasSleepers(set)) {
    intend(Operation.WakeSet, 0, addressOf(set));
    checkpoint();
    serveSleepers(set, operations, count);
  }
  return outcome;
}

function applyUndo(undo: Undo, pid: i32): void {
  const set = undo.set;
  for (let number: u32 = 0; number < set.count; number++) {
    const adjustment = load<i32>(adjustmentOf(undo, number));
    if (adjustment == 0) continue;
    setValue(set, number, min(max(valueIn(freeze(set, number)) + adjustment, 0), SEMVMX), pid);
    put<i32>(adjustmentOf(undo, number), 0);
    checkpoint();
  }
  noteOperation(set);
  serveSleepers(set);
}

/** The last to leave applies it. It can be run again until it returns. Precondition: none of the caller's calls sleeps. */
export function leaveUndoList(who: Caller, list: UndoList): void {
  while (list.references == 1 && list.undos) {
    const undo = changetype<Undo>(firstIn<Undo>(undosIn(list)));
    applyUndo(undo, who.pid);
    dropUndo(undo);
    checkpoint();
  }
  edit(list);
  if (--list.references == 0) freeBlock(addressOf(list));
}
