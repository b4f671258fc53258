// Entry points for the files of /proc. Each returns -errno on failure.

import { listMappings, listPages, listSegments } from '../inspect/listing';
import { maySetLimits, maySetNextId } from '../ipc/permissions';
import { writeNextId } from '../ipc/sysctl';
import { EACCES, ENOENT } from '../shared/errno';
import { IdFile, Sysctl } from '../shared/protocol';
import { readShmSysctl, writeShmSysctl } from '../shm/sysctl';
import { segmentsIn } from '../task/namespaces';
import { Task, taskWithPid } from '../task/task';
import { readIdFile, writeIdMap, writeSetgroups } from '../user/idfiles';
import { beginAs, commit, commitWith } from './frame';

export function segments(task: Task, serial: u32): void {
  beginAs(task, serial);
  listSegments(task, segmentsIn(task.namespace));
  commit();
}

export function mappings(task: Task, serial: u32): void {
  beginAs(task, serial);
  listMappings(task.space);
  commit();
}

export function pageStates(task: Task, serial: u32, id: i32): i32 {
  beginAs(task, serial);
  return commitWith(listPages(task, segmentsIn(task.namespace), id));
}

/** shm_next_id is signed; the others are not. */
export function getSysctl(task: Task, serial: u32, name: Sysctl): u64 {
  beginAs(task, serial);
  const table = segmentsIn(task.namespace);
  return commitWith<u64>(name == Sysctl.shm_next_id ? <i64>table.nextId : readShmSysctl(table, name));
}

function refuseSysctl(task: Task, name: Sysctl): i32 {
  const table = segmentsIn(task.namespace);
  return (name == Sysctl.shm_next_id ? maySetNextId(task, table) : maySetLimits(task, table)) ? 0 : -EACCES;
}

/** The outcome of opening the file for writing. */
export function openSysctl(task: Task, serial: u32, name: Sysctl): i32 {
  beginAs(task, serial);
  return commitWith(refuseSysctl(task, name));
}

function writeSysctl(task: Task, name: Sysctl, magnitude: u64, negative: bool): i32 {
  const table = segmentsIn(task.namespace);
  if (name == Sysctl.shm_next_id) return writeNextId(table, magnitude, negative);
  return writeShmSysctl(table, name, magnitude, negative);
}

export function setSysctl(task: Task, serial: u32, name: Sysctl, magnitude: u64, negative: bool): i32 {
  beginAs(task, serial);
  return commitWith(refuseSysctl(task, name) || writeSysctl(task, name, magnitude, negative));
}

export function getIdFile(task: Task, serial: u32, pid: i32, file: IdFile): i32 {
  beginAs(task, serial);
  const target = taskWithPid(pid);
  if (target) readIdFile(task, target, file);
  return commitWith(target ? 0 : -ENOENT);
}

/** `value` is the switch for setgroups, and the number of lines for a map. */
export function setIdFile(task: Task, serial: u32, pid: i32, file: IdFile, value: i32): i32 {
  beginAs(task, serial);
  const target = taskWithPid(pid);
  if (!target) return commitWith(-ENOENT);
  return commitWith(
    file == IdFile.setgroups ? writeSetgroups(task, target, value) : writeIdMap(task, target, file, value),
  );
}
