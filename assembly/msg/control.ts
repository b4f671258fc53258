// msgget(2), and the msgctl commands that change a queue. Precondition throughout: the lock is held.

import { existingObject } from '../ipc/keys';
import {
  changeOwner,
  destroyBlockObject,
  makeBlockObject,
  openObject,
  refuseControl,
  wantsCreation,
} from '../ipc/objects';
import { freeBlock } from '../mm/blocks';
import { EIDRM, ENOENT, EPERM } from '../shared/errno';
import { Capability } from '../shared/protocol';
import { edit } from '../store/journal';
import { addressOf, EPOCH_AT } from '../store/layout';
import { firstIn } from '../store/list';
import { checkpoint, intend, intent, Operation } from '../sync/intent';
import { wakeAll } from '../sync/sleepers';
import { capable, Credentials } from '../user/credentials';
import { Message, messagesOf, Queue, QueueTable, queueWithId, receiversOf, removeMessage, sendersOf } from './records';
import { QueueChange, serveQueue } from './waking';

export function getQueue(who: Credentials, table: QueueTable, key: i32, flags: i32): i32 {
  const existing = existingObject(table, key);
  if (existing) return openObject(who, existing, flags, true);
  if (!wantsCreation(key, flags)) return -ENOENT;
  const id = makeBlockObject(who, table, key, flags, offsetof<Queue>());
  if (id < 0) return id;
  const queue = changetype<Queue>(queueWithId(table, id));
  queue.ctime = intent().now;
  queue.capacity = table.msgmnb;
  queue.born = load<u64>(EPOCH_AT);
  return id;
}

/** IPC_SET. */
export function changeQueue(
  who: Credentials,
  table: QueueTable,
  id: i32,
  uid: u32,
  gid: u32,
  mode: u32,
  capacity: u32,
): i32 {
  const queue = changetype<Queue>(queueWithId(table, id));
  let refusal = refuseControl(who, table, id, queue);
  if (!refusal && capacity > table.msgmnb && !capable(who, Capability.SysResource)) refusal = -EPERM;
  if (!refusal) refusal = changeOwner(who, queue, uid, gid, mode);
  if (refusal) return refusal;
  queue.capacity = capacity;
  queue.ctime = intent().now;
  serveQueue(queue, QueueChange.Set);
  return 0;
}

/** It can be run again until it returns. */
export function destroyQueue(queue: Queue): void {
  wakeAll(receiversOf(queue), -EIDRM);
  wakeAll(sendersOf(queue), -EIDRM);
  for (let message = firstIn<Message>(messagesOf(queue)); message; message = firstIn<Message>(messagesOf(queue))) {
    removeMessage(edit(queue), message);
    freeBlock(addressOf(message));
    checkpoint();
  }
  if (queue.spare) freeBlock(addressOf(queue.spare));
  destroyBlockObject(queue);
}

export function removeQueue(who: Credentials, table: QueueTable, id: i32): i32 {
  const queue = changetype<Queue>(queueWithId(table, id));
  const refusal = refuseControl(who, table, id, queue);
  if (refusal) return refusal;
  intend(Operation.RemoveQueue, 0, addressOf(queue));
  destroyQueue(queue);
  return 0;
}
