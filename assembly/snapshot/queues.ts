// The rows of message queues: tables, queues and messages.

import { objectAt } from '../ipc/directory';
import { tableOf } from '../ipc/records';
import {
  addMessage,
  createMessage,
  Message,
  MESSAGE_LINKS,
  messagesOf,
  MsgWaiter,
  Queue,
  queueOf,
  QueueTable,
  textOf,
} from '../msg/records';
import { emit } from '../shared/host';
import { PID_MAX, Section, SleepingCall } from '../shared/protocol';
import { edit } from '../store/journal';
import { addressOf, EPOCH_AT } from '../store/layout';
import { firstIn, lastIn, nextIn } from '../store/list';
import { LINE_LINKS } from '../sync/sleepers';
import { Thread, wokenOf } from '../sync/threads';
import { queuesIn } from '../task/namespaces';
import {
  closeRow,
  emitIdTable,
  emitObject,
  emitRecord,
  emitWide,
  fits,
  openRow,
  takeExisting,
  takeIdTable,
  takeInt,
  takeNamespace,
  takeObject,
  takeTime,
  takeUpTo,
  takeWide,
  valid,
} from './rows';

/** In place of a record, the row names where the text lies. */
function saveMessage(queue: Queue, message: Message): void {
  openRow(Section.messages, textOf(message));
  emitRecord(tableOf(queue).namespace);
  emit(queue.id);
  emitWide(message.type);
  emit(message.length);
  closeRow();
}

/** Returns where the text goes. */
export function restoreMessage(): usize {
  const queue = edit(takeExisting<Queue>(queuesIn(takeNamespace())));
  const type = <i64>takeWide();
  valid(type >= 1);
  const message = changetype<Message>(createMessage(queue, type, takeUpTo(i32.MAX_VALUE)));
  fits(addressOf(message) != 0);
  addMessage(queue, message, lastIn<Message>(messagesOf(queue)));
  return textOf(message);
}

/** A message that its receiver has not yet collected counts as still queued, ahead of the others. */
export function saveUncollected(thread: Thread): void {
  for (let woken = firstIn<MsgWaiter>(wokenOf(thread)); woken; woken = nextIn<MsgWaiter>(woken!, LINE_LINKS)) {
    const queue = woken.call == SleepingCall.msgrcv && woken.message ? queueOf(woken) : null;
    if (queue) saveMessage(queue, changetype<Message>(woken.message));
  }
}

function saveQueue(queue: Queue): void {
  openRow(Section.queues);
  emitRecord(tableOf(queue).namespace);
  emitObject(queue);
  emit(<f64>queue.stime);
  emit(<f64>queue.rtime);
  emit(<f64>queue.ctime);
  emit(queue.capacity);
  emit(queue.lspid);
  emit(queue.lrpid);
  closeRow();
  for (let message = firstIn<Message>(messagesOf(queue)); message; message = nextIn<Message>(message!, MESSAGE_LINKS))
    saveMessage(queue, message);
}

export function restoreQueue(): void {
  const queue = takeObject<Queue>(queuesIn(takeNamespace()), offsetof<Queue>());
  queue.born = load<u64>(EPOCH_AT);
  queue.stime = takeTime();
  queue.rtime = takeTime();
  queue.ctime = takeTime();
  queue.capacity = takeInt();
  queue.lspid = takeUpTo(PID_MAX);
  queue.lrpid = takeUpTo(PID_MAX);
}

export function saveQueues(table: QueueTable): void {
  openRow(Section.queueTables);
  emitRecord(table.namespace);
  emitIdTable(table);
  emit(table.msgmax);
  emit(table.msgmnb);
  closeRow();
  for (let index = 0; index <= table.highestIndex; index++) {
    if (objectAt(table, index)) saveQueue(changetype<Queue>(objectAt(table, index)));
  }
}

export function restoreQueueTable(): void {
  const table = edit(queuesIn(takeNamespace()));
  takeIdTable(table);
  table.msgmax = takeUpTo(i32.MAX_VALUE);
  table.msgmnb = takeUpTo(i32.MAX_VALUE);
}
