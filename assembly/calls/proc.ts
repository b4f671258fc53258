// Entry points for the files of /proc. Each returns -errno on failure.

import { listMappings, listObjects, listPages } from '../inspect/listing';
import { Namespace } from '../ipc/namespace';
import { maySetLimits, maySetNextId } from '../ipc/permissions';
import { writeNextId } from '../ipc/sysctl';
import { readMsgSysctl, writeMsgSysctl } from '../msg/info';
import { emitSemLimits, takeSemLimits } from '../sem/info';
import { EACCES, ENOENT } from '../shared/errno';
import { IdFile, ObjectKind, Sysctl } from '../shared/protocol';
import { readShmSysctl, writeShmSysctl } from '../shm/sysctl';
import { queuesIn, segmentsIn, setsIn, tableIn } from '../task/namespaces';
import { Task, taskWithPid } from '../task/task';
import { mayInspect } from '../user/credentials';
import { readIdFile, writeIdMap, writeSetgroups } from '../user/idfiles';
import { beginAs, commit, commitWith } from './frame';

export function objects(task: Task, serial: u32, kind: ObjectKind): void {
  beginAs(task, serial);
  listObjects(task, tableIn(task.namespace, kind), kind);
  commit();
}

export function mappings(task: Task, serial: u32, pid: i32): i32 {
  beginAs(task, serial);
  const other = taskWithPid(pid);
  if (!other) return commitWith(-ENOENT);
  if (other.space != task.space && !mayInspect(task, other)) return commitWith(-EACCES);
  listMappings(other.space);
  return commitWith(0);
}

export function pageStates(task: Task, serial: u32, id: i32): i32 {
  beginAs(task, serial);
  return commitWith(listPages(task, segmentsIn(task.namespace), id));
}

function kindOfSysctl(name: Sysctl): ObjectKind {
  return name >= Sysctl.msgmax ? ObjectKind.msg : name >= Sysctl.sem ? ObjectKind.sem : ObjectKind.shm;
}

function isNextId(name: Sysctl): bool {
  return name == Sysctl.shm_next_id || name == Sysctl.sem_next_id || name == Sysctl.msg_next_id;
}

function readSysctl(namespace: Namespace, name: Sysctl): u64 {
  if (isNextId(name)) return <i64>tableIn(namespace, kindOfSysctl(name)).nextId;
  if (kindOfSysctl(name) == ObjectKind.msg) return readMsgSysctl(queuesIn(namespace), name);
  return readShmSysctl(segmentsIn(namespace), name);
}

/** For the files that hold one number. Only a next id is signed. */
export function getSysctl(task: Task, serial: u32, name: Sysctl): u64 {
  beginAs(task, serial);
  return commitWith(readSysctl(task.namespace, name));
}

function refuseSysctl(task: Task, name: Sysctl): i32 {
  const table = tableIn(task.namespace, kindOfSysctl(name));
  return (isNextId(name) ? maySetNextId(task, table) : maySetLimits(task, table)) ? 0 : -EACCES;
}

/** The outcome of opening the file for writing. */
export function openSysctl(task: Task, serial: u32, name: Sysctl): i32 {
  beginAs(task, serial);
  return commitWith(refuseSysctl(task, name));
}

function writeSysctl(namespace: Namespace, name: Sysctl, magnitude: u64, negative: bool): i32 {
  if (isNextId(name)) return writeNextId(tableIn(namespace, kindOfSysctl(name)), magnitude, negative);
  if (kindOfSysctl(name) == ObjectKind.msg) return writeMsgSysctl(queuesIn(namespace), name, magnitude, negative);
  return writeShmSysctl(segmentsIn(namespace), name, magnitude, negative);
}

export function setSysctl(task: Task, serial: u32, name: Sysctl, magnitude: u64, negative: bool): i32 {
  beginAs(task, serial);
  return commitWith(refuseSysctl(task, name) || writeSysctl(task.namespace, name, magnitude, negative));
}

export function getSemLimits(task: Task, serial: u32): void {
  beginAs(task, serial);
  emitSemLimits(setsIn(task.namespace));
  commit();
}

export function setSemLimits(task: Task, serial: u32): i32 {
  beginAs(task, serial);
  return commitWith(refuseSysctl(task, Sysctl.sem) || takeSemLimits(setsIn(task.namespace)));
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
