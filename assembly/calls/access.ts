// Entry points for the host's access to attached memory.

import { firstFault, peekResident } from '../mm/access';
import { beginCopy } from '../mm/held';
import { overlapsMapping } from '../mm/tree';
import { translateThroughHost } from '../shared/host';
import { settled } from '../store/epoch';
import { beginRead, readEpoch } from '../sync/reader';
import { Task, taskWithPid } from '../task/task';
import { faultIn, locateResident, translateAndTouch } from './faults';
import { begin, beginAs, callerSettled, commit, commitWith, retry } from './frame';

/** By way of the signed conversion, which is one instruction. Whatever it clamps is unmapped anyway. @inline */
function addressFrom(value: f64): u64 {
  return <u64>(<i64>value);
}

/** The offset of a range, if it needs nothing done before it is used; else 0. Precondition: `length` is not 0. */
export function locate(task: Task, serial: u32, address: f64, length: u32, write: bool): usize {
  beginCopy(task.space);
  return locateResident(task, serial, <u64>address, length, write);
}

/** Whether any of a range lies in an attachment. @inline */
export function isAttached(task: Task, serial: u32, address: f64, length: u32): bool {
  while (true) {
    const epoch = beginRead();
    const space = task.space;
    const attached = overlapsMapping(space, addressFrom(address), addressFrom(address) + length);
    if (callerSettled(task, serial, epoch) && space.stamp < epoch) return attached;
    retry();
  }
}

/** Touches a range and emits its runs, or throws with nothing touched. */
export function touch(task: Task, serial: u32, address: f64, length: f64, write: bool): void {
  beginCopy(task.space);
  faultIn(task, serial, <u64>address, <u64>address + <u64>length, write, true);
}

/** How many bytes from the start of a range can be accessed. Touches nothing. */
export function reach(task: Task, serial: u32, address: f64, length: f64, write: bool): f64 {
  beginAs(task, serial);
  return <f64>commitWith(firstFault(task.space, <u64>address, <u64>address + <u64>length, write)) - address;
}

/** The offset of one byte, touching its page; 0 if it cannot be accessed. */
export function translate(task: Task, serial: u32, address: f64, write: bool): usize {
  const offset = translateResident(task, serial, address, write);
  return offset ? offset : translateAndTouch(task, serial, addressFrom(address), write);
}

/** The same where it needs no lock, and else 0. A process stamps a space that it leaves. */
export function translateResident(task: Task, serial: u32, address: f64, write: bool): usize {
  const epoch = readEpoch();
  const space = task.space;
  const offset = peekResident(space, addressFrom(address), 1, write);
  return u32(task.serial == serial) & u32(settled(space, epoch)) ? offset : 0;
}

/** For `translateThroughHost`. */
export function translateUnderLock(pid: i32, address: f64, write: bool): usize {
  begin();
  const task = taskWithPid(pid);
  const serial = task ? task.serial : 0;
  commit();
  return task ? translateAndTouch(task, serial, addressFrom(address), write) : 0;
}

/** For an emulator written in WebAssembly to import. Returns -1 for a fault or an unknown pid. */
export function translateByPid(pid: i32, address: u64, write: u32): i32 {
  const epoch = beginRead();
  const task = changetype<Task>(taskWithPid(pid));
  const space = task.space;
  let offset = task.serial ? peekResident(space, address, 1, write != 0) : 0;
  if (!offset || !settled(task, epoch) || space.stamp >= epoch)
    offset = translateThroughHost(pid, <f64>address, write != 0);
  return offset ? <i32>offset : -1;
}
