// Entry points for futexes. Each returns -errno on failure; those that wait may return ASLEEP.

import { futexRoots, holderOf, lineFor, offsetOfWord } from '../futex/lines';
import { operateOnWord, waitAlone } from '../futex/operations';
import { peekIn, peekResident } from '../mm/access';
import { catchUpWithHeap } from '../mm/extents';
import { mappingAt } from '../mm/tree';
import { FUTEX_CLOCK_REALTIME, FUTEX_PRIVATE_FLAG, FUTEX_WAIT, FUTEX_WAIT_BITSET } from '../shared/constants';
import { EAGAIN } from '../shared/errno';
import { Patience } from '../shared/protocol';
import { settled } from '../store/epoch';
import { mayBlock } from '../sync/lock';
import { beginRead, readEpoch } from '../sync/reader';
import { spinWhile } from '../sync/spin';
import { isOwnThread, reply } from '../sync/threads';
import { Task } from '../task/task';
import { beginAs, commitWith } from './frame';

/** Whether a shared FUTEX_WAKE would return 0. It takes no lock, and says no where it cannot tell. */
export function hasNoWaiter(task: Task, serial: u32, at: f64): bool {
  const address = <u64>(<i64>at);
  if (!isOwnThread() || address & 3) return false;
  atomic.or<u32>(reply, 0);
  const epoch = readEpoch();
  const space = task.space;
  const mapping = mappingAt(space, address);
  if (!mapping || !peekIn(mapping, address, 1, false)) return false;
  catchUpWithHeap();
  const isEmpty = load<usize>(lineFor(holderOf(mapping), offsetOfWord(mapping, address))) == 0;
  return isEmpty && task.serial == serial && settled(space, epoch) && max(task.stamp, futexRoots().stamp) < epoch;
}

/** Gives a partner on another core a moment to change the word. The call then counts as having started after that. */
function changesSoon(task: Task, serial: u32, address: u64, value: i32): bool {
  const epoch = beginRead();
  const space = task.space;
  const at: usize = address & 3 ? 0 : peekResident(space, address, 1, false);
  if (!at || task.serial != serial || !settled(space, epoch)) return false;
  catchUpWithHeap();
  return spinWhile(at, value) && settled(space, epoch);
}

/** `count` is the second count of the operations that have one. */
export function futex(
  task: Task,
  serial: u32,
  address: f64,
  op: i32,
  value: i32,
  count: i32,
  other: f64,
  third: i32,
  patience: Patience,
): i32 {
  const command = op & ~FUTEX_PRIVATE_FLAG;
  const waits = command == FUTEX_WAIT || ((command & ~FUTEX_CLOCK_REALTIME) == FUTEX_WAIT_BITSET && third != 0);
  if (waits && patience == Patience.Blocking && mayBlock && changesSoon(task, serial, <u64>address, value))
    return -EAGAIN;
  beginAs(task, serial);
  return commitWith(operateOnWord(task, <u64>address, op, value, count, <u64>other, third, patience));
}

export function futexWaitAlone(task: Task, serial: u32, address: f64, patience: Patience): i32 {
  beginAs(task, serial);
  return commitWith(waitAlone(task, <u64>address, patience));
}
