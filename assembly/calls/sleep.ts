// Entry points for calls that have gone to sleep.

import { sleepersOf, Waiter } from '../ipc/records';
import { inodeBehind } from '../map/backing';
import { catchUp } from '../mm/held';
import { FutexWaiter } from '../futex/lines';
import { mappingAt } from '../mm/tree';
import { Mapping } from '../mm/space';
import { Message, messageOf, MsgWaiter } from '../msg/records';
import { operationAt, operationsOf, SemWaiter } from '../sem/operations';
import { EAGAIN, ETIMEDOUT } from '../shared/errno';
import { deliverMessage } from '../msg/transfer';
import { emit } from '../shared/host';
import { ASLEEP, BUSY, Failure, SleepingCall } from '../shared/protocol';
import { firstIn, nextIn } from '../store/list';
import { distrustLease } from '../sync/clock';
import { abandon, tryLock } from '../sync/lock';
import { CALLER_LINKS, Sleeper, wake } from '../sync/sleepers';
import { bellOf, requireOwnThread, self, stateOf, ThreadState, wokenOf } from '../sync/threads';
import { interruptTask } from '../task/lifecycle';
import { Task } from '../task/task';
import { begin, beginAs, commit, commitWith, prepareTables } from './frame';
import { awaitHolder, clearSleepers, discardSleeper } from './recovery';

export function bellAddress(): usize {
  return bellOf(self);
}

/** Answers the bell. Returns one of this thread's calls that seems to have been woken, or 0. Only `collect` knows for sure. */
export function nextWoken(): usize {
  requireOwnThread();
  catchUp(self);
  return atomic.load<usize>(wokenOf(self));
}

/**
 * The result of one of this thread's sleeping calls, whose record is then gone. One that still sleeps ends with
 * `-errno`, or gives ASLEEP if that is 0. Throwing would strand the record, so a stuck lock gives BUSY.
 */
export function collect(sleeper: Sleeper, errno: i32, patience: f64): i32 {
  requireOwnThread();
  distrustLease();
  while (!tryLock()) {
    if (!awaitHolder(patience)) return BUSY;
    requireOwnThread();
  }
  prepareTables();
  if (stateOf(self) != ThreadState.Joined) abandon(Failure.ThreadReaped);
  if (sleeper.line && errno) wake(sleeper, sleeper.call == SleepingCall.futex && errno == EAGAIN ? -ETIMEDOUT : -errno);
  if (sleeper.line) return commitWith(ASLEEP);
  const result = sleeper.result;
  if (sleeper.call == SleepingCall.msgrcv && result >= 0)
    deliverMessage(changetype<Message>(changetype<MsgWaiter>(sleeper).message), result);
  discardSleeper(sleeper);
  return commitWith(result);
}

/** Ends one of this thread's sleeping calls, out of whose wait the host was thrown. */
export function withdraw(sleeper: usize): void {
  begin();
  clearSleepers(self, sleeper);
  commit();
}

export function interrupt(task: Task, serial: u32, stops: bool): void {
  beginAs(task, serial);
  interruptTask(task, stops);
  commit();
}

/** The semaphore's number, the message's type or the word's place in its segment or object. */
function subjectOf(waiter: Waiter): f64 {
  if (waiter.call == SleepingCall.futex) return <f64>changetype<FutexWaiter>(waiter).offset;
  if (waiter.call == SleepingCall.msgrcv) return <f64>changetype<MsgWaiter>(waiter).type;
  if (waiter.call == SleepingCall.msgsnd) return <f64>changetype<Message>(messageOf(waiter)).type;
  return operationAt(operationsOf(changetype<SemWaiter>(waiter)), changetype<SemWaiter>(waiter).blocker).number;
}

/** Emits the `SleepingCall` of each, the object's id, and what in that it waits for; and a futex's address and inode. */
export function sleepingCalls(task: Task, serial: u32): void {
  beginAs(task, serial);
  for (let waiter = firstIn<Waiter>(sleepersOf(task)); waiter; waiter = nextIn<Waiter>(waiter!, CALLER_LINKS)) {
    emit(waiter.call);
    emit(waiter.id);
    emit(subjectOf(waiter));
    const address = waiter.call == SleepingCall.futex ? changetype<FutexWaiter>(waiter).address : 0;
    const mapping: Mapping | null = address ? mappingAt(task.space, address) : null;
    emit(<f64>address);
    emit(mapping ? inodeBehind(mapping.region) : 0);
  }
  commit();
}
