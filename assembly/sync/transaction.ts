// The frame around every call that writes: `begin`, the rule, `commit`.

import { clock, raise } from '../host';
import { sweepNamespaces } from '../shm/sweep';
import { Failure } from '../shared/protocol';
import { roots } from '../store/roots';
import { Task } from '../task/task';
import { intent } from './intent';
import { rollBack } from './journal';
import { awaitHolderOrThrow, tryLock, unlock } from './lock';
import { clearDeadThreads, reapsPending } from './recovery';
import { requireOwnThread } from './threads';

/** The embedder's clock in whole seconds. Read before `begin`: it is foreign code. @inline */
export function readClock(): i64 {
  return <i64>floor(clock() / 1000);
}

function lockContended(): void {
  do {
    awaitHolderOrThrow();
    requireOwnThread();
  } while (!tryLock());
}

/** @inline */
export function begin(): void {
  requireOwnThread();
  if (!tryLock()) lockContended();
  if (reapsPending()) clearDeadThreads();
}

/** Begins a call made by a process. `serial` tells it from later users of its slot. @inline */
export function beginAs(task: Task, serial: u32): void {
  begin();
  if (task.serial != serial) abandon(Failure.ProcessExited);
}

/** Begins a call that sets timestamps. @inline */
export function beginTimed(task: Task, serial: u32): void {
  const now = readClock();
  beginAs(task, serial);
  intent().now = now;
}

/** @inline */
export function commit(): void {
  if (roots().deadNamespaces) sweepNamespaces();
  unlock();
}

/** @inline */
export function commitWith<T>(result: T): T {
  commit();
  return result;
}

/** Undoes the call and throws. Precondition: it has set no checkpoint. */
export function abandon(failure: Failure, detail: f64 = 0): void {
  rollBack();
  unlock();
  raise(failure, detail);
  unreachable();
}
