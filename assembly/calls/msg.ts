// Entry points for message queues. Each returns -errno on failure; those that send or receive may return ASLEEP.
// `problem` is the errno that the host met in reading a buffer, or 0.

import { getQueue } from '../msg/control';
import { queueWithId } from '../msg/records';
import { awaitPartner, receive, refuseMessage, refuseRequest, send } from '../msg/transfer';
import { IPC_NOWAIT } from '../shared/constants';
import { Patience } from '../shared/protocol';
import { readClock } from '../sync/clock';
import { mayBlock } from '../sync/lock';
import { queuesIn } from '../task/namespaces';
import { Task } from '../task/task';
import { beginAs, beginAt, beginTimed, commitWith, wide } from './frame';

export function msgget(task: Task, serial: u32, key: i32, flags: i32): i32 {
  beginTimed(task, serial);
  return commitWith(getQueue(task, queuesIn(task.namespace), key, flags));
}

/** msgmax, which is as much of a guest's buffer as is worth reading. */
export function longestMessage(task: Task, serial: u32): u32 {
  beginAs(task, serial);
  return commitWith(queuesIn(task.namespace).msgmax);
}

/** @inline */
function beginTransfer(task: Task, serial: u32, id: i32, length: i32, flags: i32, patience: Patience): Patience {
  const now = readClock();
  const effective = flags & IPC_NOWAIT ? Patience.None : patience;
  if (effective == Patience.Blocking && mayBlock) awaitPartner(queuesIn(task.namespace), id, length);
  beginAt(task, serial, now);
  return effective;
}

export function msgsnd(
  task: Task,
  serial: u32,
  id: i32,
  typeLow: u32,
  typeHigh: u32,
  length: f64,
  flags: i32,
  problem: i32,
  patience: Patience,
): i32 {
  const effective = beginTransfer(task, serial, id, <i32>length, flags, patience);
  const table = queuesIn(task.namespace);
  const type = <i64>wide(typeLow, typeHigh);
  const refusal = refuseMessage(table, id, type, length) || -problem;
  return commitWith(refusal || send(task, queueWithId(table, id), type, <i32>length, effective));
}

export function msgrcv(
  task: Task,
  serial: u32,
  id: i32,
  typeLow: u32,
  typeHigh: u32,
  size: f64,
  flags: i32,
  problem: i32,
  patience: Patience,
): i32 {
  const effective = beginTransfer(task, serial, id, -1, flags, patience);
  const queue = queueWithId(queuesIn(task.namespace), id);
  const refusal = refuseRequest(id, size, flags) || -problem;
  return commitWith(refusal || receive(task, queue, <i64>wide(typeLow, typeHigh), <i32>size, flags, effective));
}
