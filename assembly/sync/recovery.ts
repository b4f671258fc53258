// Cleaning up after threads that have died.

import { enforceBudget, recount } from '../mm/pages';
import { Segment } from '../shm/segment';
import { finishAttach } from '../shm/attach';
import { detachPieces, protectRange, unmapRange } from '../shm/detach';
import { disownSegments, sweepNamespaces, sweepOrphans } from '../shm/sweep';
import { Namespace } from '../ipc/namespace';
import { Table } from '../shared/protocol';
import { slotAt, slotCount } from '../store/pool';
import { detachAll, exitTask, finishExit, inheritMappings } from '../task/lifecycle';
import { Task } from '../task/task';
import { fulfil, intent, Operation } from './intent';
import { journal, rollBack } from './journal';
import { awaitHolder, timeout, tryLock, unlock, wakeSleepers } from './lock';
import { order, REAPS_WANTED_AT, sync } from './state';
import { declareDead, releaseThread, requireOwnThread, stateOf, Thread, ThreadState } from './threads';

/** How long `reap` waits for another holder before it leaves the work to the next caller. */
const REAP_PATIENCE: f64 = 50;

function finish(operation: Operation): void {
  const stated = intent();
  const task = changetype<Task>(stated.task);
  const segment = changetype<Segment>(stated.subject);
  if (operation == Operation.Attach) finishAttach(task, segment, stated.start, stated.flags);
  else if (operation == Operation.Detach) detachPieces(task, segment, stated.start, stated.end);
  else if (operation == Operation.Unmap) unmapRange(task, stated.start, stated.end);
  else if (operation == Operation.Protect) protectRange(task, stated.start, stated.end, stated.flags);
  else if (operation == Operation.Fork) inheritMappings(task, changetype<Task>(stated.subject));
  else if (operation == Operation.Exec) detachAll(task);
  else if (operation == Operation.Exit) finishExit(task);
  else if (operation == Operation.Disown) disownSegments(task);
  else if (operation == Operation.SweepOrphans) sweepOrphans(changetype<Namespace>(stated.subject));
  else if (operation == Operation.Paging) recount(segment);
}

/** Undoes or finishes the call of a dead holder whose lock this thread has just taken. */
export function repair(): void {
  rollBack();
  finish(journal().unfinished);
  enforceBudget();
  sweepNamespaces();
}

/** @inline */
export function reapsPending(): bool {
  return sync().reapsWanted != sync().reapsDone;
}

function clearThread(thread: Thread): void {
  for (let i: u32 = 0, count = slotCount(Table.Tasks); i < count; i++) {
    const task = slotAt<Task>(Table.Tasks, i);
    if (task.serial == 0 || task.owner != thread) continue;
    intent().now = thread.diedAt;
    exitTask(task);
    fulfil();
  }
  releaseThread(thread);
  fulfil();
}

/** Exits the processes of every thread declared dead. Precondition: the lock was just taken. */
export function clearDeadThreads(): void {
  const wanted = atomic.load<u32>(REAPS_WANTED_AT);
  for (let i: u32 = 0, count = slotCount(Table.Threads); i < count; i++) {
    const thread = slotAt<Thread>(Table.Threads, i);
    if (stateOf(thread) == ThreadState.Dead) clearThread(thread);
  }
  sweepNamespaces();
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
  wakeSleepers();
  while (!tryLock()) if (!awaitHolder(min(timeout, REAP_PATIENCE))) return;
  clearDeadThreads();
  unlock();
}
