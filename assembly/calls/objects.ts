// Entry points that semctl and msgctl have in common. Each returns -errno on failure.

import { highestIndexShown, objectToStat, statObject } from '../ipc/stat';
import { changeQueue, removeQueue } from '../msg/control';
import { describeQueue, describeQueueTable } from '../msg/info';
import { Queue } from '../msg/records';
import { changeSet, removeSet } from '../sem/control';
import { describeSet, describeSetTable } from '../sem/info';
import { SemaphoreSet } from '../sem/records';
import { ObjectKind, REPLY_SIZE, StatBy } from '../shared/protocol';
import { clearBlock } from '../store/layout';
import { reply } from '../sync/threads';
import { queuesIn, setsIn, tableIn } from '../task/namespaces';
import { Task } from '../task/task';
import { beginAs, beginTimed, commitWith } from './frame';

/** IPC_STAT, `*_STAT` and `*_STAT_ANY`. Precondition: `id` is not negative. */
export function objectStat(task: Task, serial: u32, kind: ObjectKind, id: i32, by: StatBy): i32 {
  beginAs(task, serial);
  const table = tableIn(task.namespace, kind);
  const found = objectToStat(table, id, by);
  clearBlock(reply, REPLY_SIZE);
  if (kind == ObjectKind.sem) describeSet(changetype<SemaphoreSet>(found));
  else describeQueue(changetype<Queue>(found));
  return commitWith(statObject(task, table, id, by, found));
}

/** IPC_INFO, or with `usage` the kind's own `*_INFO`. */
export function objectInfo(task: Task, serial: u32, kind: ObjectKind, usage: bool): i32 {
  beginAs(task, serial);
  if (kind == ObjectKind.sem) describeSetTable(setsIn(task.namespace), usage);
  else describeQueueTable(queuesIn(task.namespace), usage);
  return commitWith(highestIndexShown(tableIn(task.namespace, kind)));
}

/** IPC_SET. `capacity` is a queue's `msg_qbytes`. */
export function objectSet(
  task: Task,
  serial: u32,
  kind: ObjectKind,
  id: i32,
  uid: u32,
  gid: u32,
  mode: u32,
  capacity: u32,
): i32 {
  beginTimed(task, serial);
  if (kind == ObjectKind.sem) return commitWith(changeSet(task, setsIn(task.namespace), id, uid, gid, mode));
  return commitWith(changeQueue(task, queuesIn(task.namespace), id, uid, gid, mode, capacity));
}

/** IPC_RMID. */
export function objectRemove(task: Task, serial: u32, kind: ObjectKind, id: i32): i32 {
  beginAs(task, serial);
  if (kind == ObjectKind.sem) return commitWith(removeSet(task, setsIn(task.namespace), id));
  return commitWith(removeQueue(task, queuesIn(task.namespace), id));
}
