// Calls that wait. A sleeper is a record in a line, not a stopped thread: whoever lets it proceed does its work, and
// leaves the result for its thread to collect. All of that happens under the lock, and so does a timeout or an
// interrupt, so a call has exactly one outcome.
//
//   in a line, and among its caller's sleepers --wake--> in its thread's list --collect--> freed

import { wokeOwnCall } from '../shared/host';
import { ASLEEP, Failure, Patience, SleepingCall } from '../shared/protocol';
import { stamp, Versioned } from '../store/epoch';
import { edit } from '../store/journal';
import { addressOf, FUTEX_ROOTS_AT } from '../store/layout';
import { append, firstIn, Links, unlink } from '../store/list';
import { checkpoint } from './intent';
import { abandon, mayBlock } from './lock';
import { reply, ring, self, stateOf, Thread, ThreadState, wokenOf } from './threads';

@unmanaged
export class Sleeper {
  /** In its line, and later in its thread's list. */
  lineLinks: Links;
  callerLinks: Links;
  /** 0 once it has been woken. */
  line: usize;
  callerList: usize;
  thread: Thread;
  call: SleepingCall;
  result: i32;
}

export const LINE_LINKS: usize = offsetof<Sleeper>('lineLinks');
export const CALLER_LINKS: usize = offsetof<Sleeper>('callerLinks');

/** Whether a call that cannot proceed goes to sleep. Precondition: the call has set no checkpoint. */
export function willSleep(patience: Patience): bool {
  if (patience == Patience.Blocking && !mayBlock) abandon(Failure.CannotBlock);
  return patience != Patience.None;
}

/** Puts a new record at the back of a line, and returns the call's result. */
export function fallAsleep(sleeper: Sleeper, call: SleepingCall, line: usize, callerList: usize): i32 {
  sleeper.line = line;
  sleeper.callerList = callerList;
  sleeper.thread = self;
  sleeper.call = call;
  append(line, sleeper, LINE_LINKS);
  append(callerList, sleeper, CALLER_LINKS);
  store<usize>(reply, addressOf(sleeper));
  return ASLEEP;
}

/** A dead thread's calls stay in line until it is cleared away, and nothing must be given to them. @inline */
export function isAbandoned(sleeper: Sleeper): bool {
  return stateOf(sleeper.thread) == ThreadState.Dead;
}

/** The bell rings before the commit, so that no death can come between them. The thread then waits for the lock. */
export function wake(sleeper: Sleeper, result: i32): void {
  const thread = sleeper.thread;
  if (sleeper.call == SleepingCall.futex) stamp(changetype<Versioned>(FUTEX_ROOTS_AT));
  unlink(sleeper.line, sleeper, LINE_LINKS);
  unlink(sleeper.callerList, sleeper, CALLER_LINKS);
  append(wokenOf(thread), sleeper, LINE_LINKS);
  edit(sleeper).line = 0;
  sleeper.result = result;
  ring(thread);
  if (thread == self) wokeOwnCall();
}

/** For a line, or a caller's list. */
export function wakeAll(list: usize, result: i32): void {
  for (let sleeper = firstIn<Sleeper>(list); sleeper; sleeper = firstIn<Sleeper>(list)) {
    wake(sleeper, result);
    checkpoint();
  }
}
