// Entry points for what Linux's other memory calls do to attachments. Each returns -errno on failure.

import { emitMapping } from '../inspect/listing';
import { backedEnd, exposeMapping } from '../mm/space';
import { firstEndingAbove, nextMapping } from '../mm/tree';
import { emit } from '../shared/host';
import { advise, pinPages } from '../shm/advice';
import { protectPages, unmapPages } from '../shm/detach';
import { remapPages, showOtherPages } from '../shm/remap';
import { edit } from '../store/journal';
import { Task } from '../task/task';
import { beginAs, beginTimed, commit, commitWith } from './frame';

export function munmap(task: Task, serial: u32, address: f64, length: f64): i32 {
  beginTimed(task, serial);
  return commitWith(unmapPages(task, <u64>address, <u64>length));
}

export function mprotect(task: Task, serial: u32, address: f64, length: f64, prot: u32): i32 {
  beginTimed(task, serial);
  return commitWith(protectPages(task, <u64>address, <u64>length, prot));
}

export function watchMappings(task: Task, serial: u32): void {
  beginAs(task, serial);
  edit(task.space).watched = 1;
  commit();
}

export function mremap(
  task: Task,
  serial: u32,
  address: f64,
  oldLength: f64,
  length: f64,
  flags: u32,
  target: f64,
  rehearsal: bool,
): f64 {
  beginTimed(task, serial);
  return <f64>commitWith(remapPages(task, <u64>address, <u64>oldLength, <u64>length, flags, <u64>target, rehearsal));
}

export function remapFilePages(
  task: Task,
  serial: u32,
  address: f64,
  length: f64,
  prot: u32,
  page: f64,
  flags: u32,
): i32 {
  beginTimed(task, serial);
  return commitWith(showOtherPages(task, <u64>address, <u64>length, prot, <u64>page, flags));
}

export function madvise(task: Task, serial: u32, address: f64, length: f64, advice: i32, attachedOnly: bool): i32 {
  beginTimed(task, serial);
  return commitWith(advise(task, <u64>address, <u64>length, advice, attachedOnly));
}

export function mlock(task: Task, serial: u32, address: f64, length: f64, pinned: bool, attachedOnly: bool): i32 {
  beginTimed(task, serial);
  return commitWith(pinPages(task, <u64>address, <u64>length, pinned, attachedOnly));
}

/** Emits the mappings that reach into a range, each as `mappingChanged` would give it from its start on. */
export function attachments(task: Task, serial: u32, start: f64, end: f64): void {
  beginAs(task, serial);
  let mapping = firstEndingAbove(task.space, <u64>start);
  for (; mapping && <f64>mapping.start < end; mapping = nextMapping(task.space, mapping!)) {
    emitMapping(mapping);
    emit(<f64>backedEnd(mapping));
    emit(<f64>exposeMapping(mapping));
  }
  commit();
}
