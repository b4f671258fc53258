// msgsnd(2) and msgrcv(2). Precondition throughout, except in `awaitPartner`: the lock is held.

import { peekObject } from '../ipc/directory';
import { refuseAccess } from '../ipc/objects';
import { MAY_READ, MAY_WRITE } from '../ipc/permissions';
import { Caller, waitOn } from '../ipc/records';
import { allocateRecord } from '../mm/blocks';
import { IPC_NOWAIT, MSG_COPY, MSG_EXCEPT } from '../shared/constants';
import { E2BIG, EAGAIN, EINVAL, ENOMEM, ENOMSG } from '../shared/errno';
import { deliverBytes, fetchBytes } from '../shared/host';
import { Patience, REPLY_SIZE, SleepingCall } from '../shared/protocol';
import { edit, rollBack } from '../store/journal';
import { addressOf } from '../store/layout';
import { firstIn, nextIn } from '../store/list';
import { intent } from '../sync/intent';
import { readEpoch } from '../sync/reader';
import { willSleep } from '../sync/sleepers';
import { spinWhile } from '../sync/spin';
import { reply } from '../sync/threads';
import {
  createMessage,
  hasRoomFor,
  Message,
  MESSAGE_LINKS,
  messagesOf,
  MsgWaiter,
  Queue,
  QueueTable,
  receiversOf,
  recycleMessage,
  removeMessage,
  sendersOf,
  textOf,
} from './records';
import { isTooLong, matches, post, QueueChange, serveQueue } from './waking';

/** Up to here a text goes by way of the reply area, from which the host copies without allocating. */
const SHORT_TEXT: u32 = 2 * REPLY_SIZE;

/** The errors that come before the text is read. @inline */
export function refuseMessage(table: QueueTable, id: i32, type: i64, length: f64): i32 {
  return length >= 0 && length <= <f64>table.msgmax && id >= 0 && type >= 1 ? 0 : -EINVAL;
}

function sleepToSend(who: Caller, queue: Queue, message: Message): i32 {
  const sender = allocateRecord<MsgWaiter>();
  if (!sender) {
    rollBack();
    return -ENOMEM;
  }
  sender.message = message;
  return waitOn(queue, sendersOf(queue), who, sender, SleepingCall.msgsnd);
}

/** The text is the call's input. @inline */
export function send(who: Caller, queue: Queue | null, type: i64, length: u32, patience: Patience): i32 {
  const refusal = refuseAccess(who, queue, MAY_WRITE);
  if (refusal || !queue) return refusal;
  const fitsNow = hasRoomFor(queue, length);
  if (!fitsNow && !willSleep(patience)) return -EAGAIN;
  const message = createMessage(edit(queue), type, length);
  if (!message) return -ENOMEM;
  fetchBytes(textOf(message), length, 0);
  if (!fitsNow) return sleepToSend(who, queue, message);
  post(queue, message, who);
  if (queue.fresh) serveQueue(queue, QueueChange.Sent);
  return 0;
}

/** @inline */
export function findMessage(queue: Queue, type: i64, flags: i32): Message | null {
  let found: Message | null = null;
  let message = firstIn<Message>(messagesOf(queue));
  for (; message; message = nextIn<Message>(message!, MESSAGE_LINKS)) {
    if (!matches(message, type, flags) || (found && found.type <= message.type)) continue;
    found = message;
    if (type >= 0 || message.type == 1) break;
  }
  return found;
}

/** The text goes to the call's output, and the type to the start of the reply area. @inline */
export function deliverMessage(message: Message, length: u32): i32 {
  if (length > SHORT_TEXT) deliverBytes(textOf(message), length, 0);
  for (let done: u32 = 0; length <= SHORT_TEXT && done < length; done += REPLY_SIZE) {
    const step = min<u32>(length - done, REPLY_SIZE);
    // A block's size is a multiple of 8.
    for (let i: u32 = 0; i < step; i += 8) store<u64>(reply + i, load<u64>(textOf(message) + done + i));
    deliverBytes(reply, step, done);
  }
  store<i64>(reply, message.type);
  return length;
}

function copyMessage(queue: Queue, position: i64, size: u32, flags: i32): i32 {
  let message: Message | null = position < 0 ? null : firstIn<Message>(messagesOf(queue));
  for (let left = position; message && left > 0; left--) message = nextIn<Message>(message, MESSAGE_LINKS);
  if (!message) return -ENOMSG;
  if (isTooLong(message, size, flags)) return -E2BIG;
  if (message.length > min(size, changetype<QueueTable>(queue.table).msgmax)) return -EINVAL;
  return deliverMessage(message, message.length);
}

function sleepToReceive(who: Caller, queue: Queue, type: i64, size: u32, flags: i32): i32 {
  const receiver = allocateRecord<MsgWaiter>();
  if (!receiver) return -ENOMEM;
  receiver.type = type;
  receiver.size = size;
  receiver.flags = flags;
  receiver.table = changetype<QueueTable>(queue.table);
  receiver.queueBorn = queue.born;
  return waitOn(queue, receiversOf(queue), who, receiver, SleepingCall.msgrcv);
}

/** The errors that come before MSG_COPY reads its buffer. @inline */
export function refuseRequest(id: i32, size: f64, flags: i32): i32 {
  const copiesBadly = flags & MSG_COPY && (flags & (MSG_EXCEPT | IPC_NOWAIT)) != IPC_NOWAIT;
  return id < 0 || size < 0 || copiesBadly ? -EINVAL : 0;
}

/** @inline */
export function receive(who: Caller, queue: Queue | null, type: i64, size: u32, flags: i32, patience: Patience): i32 {
  const refusal = refuseAccess(who, queue, MAY_READ);
  if (refusal || !queue) return refusal;
  if (flags & MSG_COPY) return copyMessage(queue, type, size, flags);
  const message = findMessage(queue, type, flags);
  if (!message) return willSleep(patience) ? sleepToReceive(who, queue, type, size, flags) : -ENOMSG;
  if (isTooLong(message, size, flags)) return -E2BIG;
  const length = deliverMessage(message, min(message.length, size));
  removeMessage(edit(queue), message);
  recycleMessage(queue, message);
  queue.lrpid = who.pid;
  queue.rtime = intent().now;
  if (queue.senders) serveQueue(queue, QueueChange.Received);
  return length;
}

/** Gives a partner on another core a moment to send, or to make room for `length` bytes if that is not -1. @inline */
export function awaitPartner(table: QueueTable, id: i32, length: i32): void {
  const queue = changetype<Queue | null>(peekObject(table, id, readEpoch()));
  if (!queue) return;
  const count = queue.count;
  if (length < 0 ? count == 0 : !hasRoomFor(queue, length))
    spinWhile(addressOf(queue) + offsetof<Queue>('count'), count);
}
