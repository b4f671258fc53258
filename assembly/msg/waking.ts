// Which message a receiver wants, and serving the calls that sleep on a queue. The lock is held throughout.

import { MAY_READ, MAY_WRITE, mayAccess } from '../ipc/permissions';
import { Caller } from '../ipc/records';
import { MSG_EXCEPT, MSG_NOERROR } from '../shared/constants';
import { E2BIG, EACCES } from '../shared/errno';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { append, firstIn, lastIn, nextIn, unlink } from '../store/list';
import { checkpoint, intend, intent, Operation } from '../sync/intent';
import { isAbandoned, LINE_LINKS, wake } from '../sync/sleepers';
import {
  addMessage,
  fitsBeside,
  hasRoomFor,
  Message,
  messagesOf,
  MsgWaiter,
  Queue,
  queueOf,
  receiversOf,
  removeMessage,
  sendersOf,
} from './records';

/** The lowest long has no opposite, and matches every type. @inline */
export function matches(message: Message, type: i64, flags: i32): bool {
  if (type <= 0) return type == 0 || <u64>message.type <= <u64>-type;
  return (message.type == type) != bool(flags & MSG_EXCEPT);
}

/** @inline */
export function isTooLong(message: Message, size: u32, flags: i32): bool {
  return message.length > size && !(flags & MSG_NOERROR);
}

function offerFresh(queue: Queue, message: Message): void {
  for (let receiver = firstIn<MsgWaiter>(receiversOf(queue)); receiver;) {
    const next = nextIn<MsgWaiter>(receiver, LINE_LINKS);
    if (!isAbandoned(receiver) && matches(message, receiver.type, receiver.flags)) {
      if (!isTooLong(message, receiver.size, receiver.flags)) {
        removeMessage(edit(queue), message);
        // Here alone Linux names the thread.
        queue.lrpid = receiver.caller.tid;
        queue.rtime = intent().now;
        edit(receiver).message = message;
        wake(receiver, min(message.length, receiver.size));
        break;
      }
      wake(receiver, -E2BIG);
      checkpoint();
    }
    receiver = next;
  }
  edit(queue).fresh = null;
}

/** Precondition: `queue` is being edited. @inline */
export function post(queue: Queue, message: Message, sender: Caller): void {
  addMessage(queue, message, lastIn<Message>(messagesOf(queue)));
  queue.lspid = sender.pid;
  queue.stime = intent().now;
  if (queue.receivers) queue.fresh = message;
}

function serveSender(queue: Queue, sender: MsgWaiter, message: Message): void {
  if (!mayAccess(sender.caller, queue, MAY_WRITE)) return wake(sender, -EACCES);
  if (!hasRoomFor(queue, message.length)) {
    unlink(sendersOf(queue), sender, LINE_LINKS);
    return append(sendersOf(queue), sender, LINE_LINKS);
  }
  post(edit(queue), message, sender.caller);
  edit(sender).message = null;
  wake(sender, 0);
  if (queue.fresh) offerFresh(queue, message);
}

/** Each sender that would fit by itself gets a turn, though an earlier one may have taken its room by then. */
function serveSenders(queue: Queue): void {
  const count = queue.count;
  const bytes = queue.bytes;
  const last = lastIn<MsgWaiter>(sendersOf(queue));
  for (let sender = firstIn<MsgWaiter>(sendersOf(queue)); sender;) {
    const next: MsgWaiter | null = sender == last ? null : nextIn<MsgWaiter>(sender, LINE_LINKS);
    const message = changetype<Message>(sender.message);
    if (!isAbandoned(sender) && fitsBeside(queue, count, bytes, message.length)) serveSender(queue, sender, message);
    checkpoint();
    sender = next;
  }
}

function dismissUnauthorized(queue: Queue): void {
  for (let receiver = firstIn<MsgWaiter>(receiversOf(queue)); receiver;) {
    const next = nextIn<MsgWaiter>(receiver, LINE_LINKS);
    if (!mayAccess(receiver.caller, queue, MAY_READ)) wake(receiver, -EACCES);
    checkpoint();
    receiver = next;
  }
}

export enum QueueChange {
  Sent,
  Received,
  Set,
}

/** Follows every change of a queue on which calls sleep. It can be run again from the start. */
export function serveQueue(queue: Queue, change: QueueChange): void {
  intend(Operation.ServeQueue, 0, addressOf(queue)).flags = change;
  if (change == QueueChange.Set) dismissUnauthorized(queue);
  const fresh = queue.fresh;
  if (fresh) offerFresh(queue, fresh);
  if (change != QueueChange.Sent) serveSenders(queue);
}

/** Puts back, at the front, a message that was handed to a receiver whose thread died before it looked. */
export function returnMessage(receiver: MsgWaiter): void {
  const queue = queueOf(receiver);
  const message = receiver.message;
  if (!queue || !message) return;
  edit(receiver).message = null;
  addMessage(edit(queue), message, null);
  queue.fresh = message;
  serveQueue(queue, QueueChange.Sent);
}
