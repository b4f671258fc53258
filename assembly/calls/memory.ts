// Entry points for what Linux's other memory calls do to attachments. Each returns -errno on failure.

import { protectPages, unmapPages } from '../shm/detach';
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
