// The frames around an access to attached memory. An access to resident pages takes no lock.

import { firstFault, peekResident, touchRange } from '../mm/access';
import { protectionAllows } from '../mm/space';
import { mappingAt } from '../mm/tree';
import { Failure } from '../shared/protocol';
import { abandon } from '../sync/lock';
import { readEpoch } from '../sync/reader';
import { Task } from '../task/task';
import { beginAs, callerSettled, commitWith, retry } from './frame';

/** As `peekResident`, validated. Precondition: `length` is not 0. @inline */
export function locateResident(task: Task, serial: u32, address: u64, length: u32, write: bool): usize {
  while (true) {
    const epoch = readEpoch();
    const space = task.space;
    const offset = peekResident(space, address, length, write);
    if (callerSettled(task, serial, epoch) && space.stamp < epoch) return offset;
    retry();
  }
}

/** As `touchRange`, but throws with nothing touched if any of the range cannot be accessed. */
export function faultIn(task: Task, serial: u32, start: u64, end: u64, write: bool, listed: bool): usize {
  beginAs(task, serial);
  const fault = firstFault(task.space, start, end, write);
  if (fault != end) {
    const mapping = mappingAt(task.space, fault);
    if (mapping && protectionAllows(mapping, write)) abandon(Failure.BusFault, <f64>fault);
    abandon(write ? Failure.WriteFault : Failure.ReadFault, <f64>fault);
  }
  return commitWith(touchRange(task.space, start, end, listed));
}

/** The offset of one byte after touching its page; 0 if it cannot be accessed. */
export function translateAndTouch(task: Task, serial: u32, address: u64, write: bool): usize {
  beginAs(task, serial);
  const accessible = firstFault(task.space, address, address + 1, write) > address;
  return commitWith(accessible ? touchRange(task.space, address, address + 1, false) : 0);
}
