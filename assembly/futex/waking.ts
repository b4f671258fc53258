// Waking and moving waiters. Precondition throughout: the lock is held.

import { stamp } from '../store/epoch';
import { edit } from '../store/journal';
import { append, firstIn, lastIn, nextIn, unlink } from '../store/list';
import { checkpoint, intend, Operation } from '../sync/intent';
import { isAbandoned, LINE_LINKS, wake } from '../sync/sleepers';
import { futexRoots, FutexWaiter, lineFor } from './lines';

function move(waiter: FutexWaiter, holder: u64, offset: u64): void {
  if (waiter.holder == holder && waiter.offset == offset) return;
  unlink(waiter.line, waiter, LINE_LINKS);
  edit(waiter).line = lineFor(holder, offset);
  waiter.holder = holder;
  waiter.offset = offset;
  append(waiter.line, waiter, LINE_LINKS);
}

function serveLine(isOther: bool): i32 {
  const job = futexRoots();
  const holder = isOther ? job.otherHolder : job.holder;
  const offset = isOther ? job.otherOffset : job.offset;
  const last = lastIn<FutexWaiter>(lineFor(holder, offset));
  let served = 0;
  for (let waiter = firstIn<FutexWaiter>(lineFor(holder, offset)); waiter;) {
    const next: FutexWaiter | null = waiter == last ? null : nextIn<FutexWaiter>(waiter, LINE_LINKS);
    if ((isOther ? job.toWakeOther : job.toWake | job.toMove) == 0) break;
    if (waiter.holder == holder && waiter.offset == offset && waiter.bits & job.bits && !isAbandoned(waiter)) {
      edit(job);
      if (isOther || job.toWake) wake(waiter, 0);
      else move(waiter, job.otherHolder, job.otherOffset);
      if (isOther) job.toWakeOther--;
      else if (job.toWake) job.toWake--;
      else job.toMove--;
      served++;
      checkpoint();
    }
    waiter = next;
  }
  return served;
}

/** Does what the roots say, and returns the number of waiters that it served. It can be run again. */
export function serveWaiters(): i32 {
  intend(Operation.WakeWord, 0);
  stamp(futexRoots());
  const served = serveLine(false);
  return served + serveLine(true);
}

/** States the first word of a wake-up. */
export function aimAt(holder: u64, offset: u64, bits: u32, count: i32): void {
  const job = edit(futexRoots());
  job.holder = holder;
  job.offset = offset;
  job.bits = bits;
  job.toWake = count;
  job.toMove = 0;
  job.toWakeOther = 0;
}

/** Hands on the wake-up of a waiter whose thread died before it looked. The caller sets no checkpoint before freeing it. */
export function passOn(dead: FutexWaiter): void {
  let waiter = firstIn<FutexWaiter>(lineFor(dead.holder, dead.offset));
  for (; waiter; waiter = nextIn<FutexWaiter>(waiter!, LINE_LINKS)) {
    const isAlike = waiter.holder == dead.holder && waiter.offset == dead.offset && (waiter.bits & dead.bits) != 0;
    if (isAlike && !isAbandoned(waiter)) return wake(waiter, 0);
  }
}
