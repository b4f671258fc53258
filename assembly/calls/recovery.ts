// Cleaning up after threads that have died.

import { sleepersOf } from '../ipc/records';
import { dropInput, freeBlock } from '../mm/blocks';
import { catchUpWithHeap } from '../mm/extents';
import { releaseHeld } from '../mm/held';
import { enforceBudget, recount } from '../mm/pages';
import { Region } from '../mm/region';
import { dropWindowsOf } from '../mm/windows';
import { destroyQueue } from '../msg/control';
import { messageOf, MsgWaiter, Queue } from '../msg/records';
import { returnMessage, serveQueue } from '../msg/waking';
import { assignValues, destroySet } from '../sem/control';
import { serveSleepers } from '../sem/operations';
import { SemaphoreSet } from '../sem/records';
import { EINTR } from '../shared/errno';
import { SleepingCall, Table } from '../shared/protocol';
import { markRange } from '../map/advice';
import { finishAttach } from '../map/attach';
import { detachPieces, protectRange, unmapRange } from '../map/detach';
import { carryOutMap } from '../map/mmap';
import { FutexWaiter } from '../futex/lines';
import { passOn, serveWaiters } from '../futex/waking';
import { firstDeadNamespace } from '../ipc/namespace';
import { tidyObjects } from '../shmem/object';
import { MemoryObject } from '../shmem/records';
import { finishResize } from '../shmem/size';
import { SegmentTable } from '../shm/records';
import { carryOutRemap } from '../map/remap';
import { sweepOrphans } from '../shm/sweep';
import { order } from '../store/epoch';
import { journal, rollBack } from '../store/journal';
import { addressOf } from '../store/layout';
import { firstIn, lastIn, nextIn, previousIn, unlink } from '../store/list';
import { slotAt, slotCount } from '../store/pool';
import { fulfil, intent, Operation } from '../sync/intent';
import { lockTimeout, tryLock, unlock, Wait, waitForHolder, wakeLockWaiters } from '../sync/lock';
import { CALLER_LINKS, LINE_LINKS, Sleeper, wake } from '../sync/sleepers';
import { REAPS_WANTED_AT, sync } from '../sync/state';
import { declareDead, releaseThread, requireOwnThread, stateOf, Thread, ThreadState, wokenOf } from '../sync/threads';
import { execTask, exitTask, finishClone, interruptTask } from '../task/lifecycle';
import { sweepNamespaces } from '../task/namespaces';
import { Task } from '../task/task';
import { finishLeaving } from '../task/unshare';

/** How long `reap` waits for another holder before it leaves the work to the next caller. */
const REAP_PATIENCE: f64 = 50;

/** One line for each operation that sets checkpoints. */
function finish(operation: Operation): void {
  const stated = intent();
  const task = changetype<Task>(stated.task);
  const subject = stated.subject;
  const set = changetype<SemaphoreSet>(subject);
  stated.operation = operation;
  if (operation == Operation.Paging) recount(changetype<Region>(subject));
  if (operation == Operation.Attach) finishAttach(task, changetype<Region>(subject), stated.start, stated.flags);
  if (operation == Operation.Detach) detachPieces(task, changetype<Region>(subject), stated.start, stated.end);
  if (operation == Operation.Mark) markRange(task, stated.start, stated.end, stated.flags);
  if (operation == Operation.Remap) carryOutRemap(task);
  if (operation == Operation.Unmap) unmapRange(task, stated.start, stated.end);
  if (operation == Operation.Protect) protectRange(task, stated.start, stated.end, stated.flags);
  if (operation == Operation.SweepOrphans) sweepOrphans(changetype<SegmentTable>(subject));
  if (operation == Operation.Assign) assignValues(task, set, <u32>stated.start, <u32>stated.end, stated.flags);
  if (operation == Operation.WakeSet) serveSleepers(set);
  if (operation == Operation.RemoveSet) destroySet(set);
  if (operation == Operation.ServeQueue) serveQueue(changetype<Queue>(subject), stated.flags);
  if (operation == Operation.RemoveQueue) destroyQueue(changetype<Queue>(subject));
  if (operation == Operation.Interrupt) interruptTask(task, stated.flags != 0);
  if (operation == Operation.ChangeNamespace) finishLeaving(task, stated.flags != 0);
  if (operation == Operation.Fork) finishClone(changetype<Task>(subject), task);
  if (operation == Operation.Map || operation == Operation.Move) carryOutMap(task);
  if (operation == Operation.Resize) finishResize(changetype<MemoryObject>(subject), stated.start);
  if (operation == Operation.WakeWord) serveWaiters();
  if (operation == Operation.Exec) execTask(task);
  if (operation == Operation.Exit) exitTask(task);
}

/** Frees the namespaces and objects that the call has let go of. */
export function sweep(): void {
  if (firstDeadNamespace()) sweepNamespaces();
  tidyObjects();
}

/** Undoes or finishes the call of a dead holder whose lock this thread has just taken. */
function repair(): void {
  catchUpWithHeap();
  rollBack();
  finish(journal().unfinished);
  dropInput();
  enforceBudget();
  releaseHeld();
  sweep();
}

/** Waits until the call now under way is over or repaired. Returns false if its thread shows no life for `patience` ms. */
export function awaitHolder(patience: f64): bool {
  const outcome = waitForHolder(patience);
  if (outcome == Wait.Inherited) {
    repair();
    unlock();
  }
  return outcome != Wait.TimedOut;
}

/** Frees a woken call, with any message that it still holds. */
export function discardSleeper(sleeper: Sleeper): void {
  const message = messageOf(sleeper);
  if (message) freeBlock(addressOf(message));
  unlink(wokenOf(sleeper.thread), sleeper, LINE_LINKS);
  freeBlock(addressOf(sleeper));
}

/** Ends a thread's calls, or `only` one of them if it is still there. Messages and wake-ups that they were handed go on. */
export function clearSleepers(thread: Thread, only: usize = 0): void {
  for (let i: u32 = 0, count = slotCount(Table.Tasks); i < count; i++) {
    for (let sleeper = firstIn<Sleeper>(sleepersOf(slotAt<Task>(Table.Tasks, i))); sleeper;) {
      const next = nextIn<Sleeper>(sleeper, CALLER_LINKS);
      if (sleeper.thread == thread && (!only || addressOf(sleeper) == only)) wake(sleeper, -EINTR);
      fulfil();
      sleeper = next;
    }
  }
  // Latest first, so that the messages that go back keep their order.
  for (let sleeper = lastIn<Sleeper>(wokenOf(thread)); sleeper;) {
    const earlier = previousIn<Sleeper>(sleeper, LINE_LINKS);
    if (!only || addressOf(sleeper) == only) {
      if (sleeper.call == SleepingCall.msgrcv) returnMessage(changetype<MsgWaiter>(sleeper));
      if (sleeper.call == SleepingCall.futex && sleeper.result == 0) passOn(changetype<FutexWaiter>(sleeper));
      discardSleeper(sleeper);
    }
    fulfil();
    sleeper = earlier;
  }
}

/** Ends all that belongs to a thread, and frees its slot. */
export function clearThread(thread: Thread): void {
  intent().now = thread.diedAt;
  clearSleepers(thread);
  for (let i: u32 = 0, count = slotCount(Table.Tasks); i < count; i++) {
    const task = slotAt<Task>(Table.Tasks, i);
    if (task.serial == 0 || task.owner != thread) continue;
    exitTask(task);
    fulfil();
  }
  dropWindowsOf(thread);
  releaseThread(thread);
  fulfil();
  releaseHeld();
}

/** Exits the processes of every thread declared dead. Precondition: the lock was just taken. */
export function clearDeadThreads(): void {
  const wanted = atomic.load<u32>(REAPS_WANTED_AT);
  for (let i: u32 = 0, count = slotCount(Table.Threads); i < count; i++) {
    const thread = slotAt<Thread>(Table.Threads, i);
    if (stateOf(thread) == ThreadState.Dead) clearThread(thread);
  }
  sweep();
  order();
  sync().reapsDone = wanted;
}

/**
 * The declaration is what counts: every later call, by any thread, clears dead threads first. So when the
 * lock is stuck with a second dead thread, this returns, and reaping that one completes both.
 */
export function reapThread(slot: u32, generation: u32, now: i64): void {
  requireOwnThread();
  if (!declareDead(slot, generation, now)) return;
  atomic.add<u32>(REAPS_WANTED_AT, 1);
  wakeLockWaiters();
  while (!tryLock()) if (!awaitHolder(min(lockTimeout, REAP_PATIENCE))) return;
  catchUpWithHeap();
  clearDeadThreads();
  unlock();
}
