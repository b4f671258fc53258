// Entry points for mmap, and for what Linux's other memory calls do to attachments. Each returns -errno on failure.

import { emitMapping } from '../inspect/listing';
import { advise, pinPages } from '../map/advice';
import { inodeBehind, isPrivateRegion } from '../map/backing';
import { protectPages, unmapPages } from '../map/detach';
import { mapPages } from '../map/mmap';
import { remapPages, showOtherPages } from '../map/remap';
import { loanKeyOf } from '../mm/loans';
import { isPart } from '../mm/region';
import { exposeMapping, isAlias, lineOf, Mapping } from '../mm/space';
import { firstEndingAbove, nextMapping } from '../mm/tree';
import { ENOMEM } from '../shared/errno';
import { emit } from '../shared/host';
import { edit } from '../store/journal';
import { Task } from '../task/task';
import { awaitHeldPages, begin, beginAs, beginTimed, commit, commitWith } from './frame';

export function mmap(
  task: Task,
  serial: u32,
  address: f64,
  length: f64,
  prot: u32,
  flags: i32,
  handle: i32,
  offset: f64,
  rehearsal: bool,
): f64 {
  while (true) {
    beginTimed(task, serial);
    const result = commitWith(mapPages(task, <u64>address, <u64>length, prot, flags, handle, <u64>offset, rehearsal));
    if (result != -ENOMEM || !awaitHeldPages()) return <f64>result;
  }
}

export function munmap(task: Task, serial: u32, address: f64, length: f64): i32 {
  beginTimed(task, serial);
  return commitWith(unmapPages(task, <u64>address, <u64>length));
}

export function mprotect(task: Task, serial: u32, address: f64, length: f64, prot: u32): i32 {
  beginTimed(task, serial);
  return commitWith(protectPages(task, <u64>address, <u64>length, prot));
}

/** False too for a process that has exited. */
export function mapsObjects(task: Task, serial: u32): bool {
  begin();
  let mapping: Mapping | null = task.serial == serial ? firstEndingAbove(task.space, 0) : null;
  while (mapping && !isPart(mapping.region)) mapping = nextMapping(task.space, mapping);
  return commitWith(mapping != null);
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
    if (isAlias(mapping.flags)) continue;
    emitMapping(mapping);
    emit(<f64>lineOf(mapping));
    emit(exposeMapping(mapping));
    emit(inodeBehind(mapping.region));
    emit(u32(isPrivateRegion(mapping.region)));
    emit(loanKeyOf(mapping));
  }
  commit();
}
