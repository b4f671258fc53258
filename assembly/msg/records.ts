// A message queue, its messages, the calls that wait on it, and a namespace's table of queues.

import { objectWithId } from '../ipc/directory';
import { Namespace } from '../ipc/namespace';
import { IdTable, initIdTable, IpcObject, Waiter } from '../ipc/records';
import { allocateBlock, freeBlock, slabOf } from '../mm/blocks';
import { SleepingCall } from '../shared/protocol';
import { Sleeper } from '../sync/sleepers';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { insertAfter, Links, unlink } from '../store/list';

const DEFAULT_MSGMNI: u32 = 32000;
const DEFAULT_MSGMAX: u32 = 8192;
export const DEFAULT_MSGMNB: u32 = 16384;

/** Its text follows the record. */
@unmanaged
export class Message {
  links: Links;
  type: i64;
  length: u32;
}

@unmanaged
export class Queue extends IpcObject {
  count: u32;
  stime: i64;
  rtime: i64;
  ctime: i64;
  bytes: u32;
  /** `msg_qbytes`, which Linux widens with its sign. */
  capacity: i32;
  lspid: i32;
  lrpid: i32;
  messages: Links;
  receivers: Links;
  senders: Links;
  /** The epoch of its creation, which tells it from a later queue with its id. */
  born: u64;
  /** A message that the sleeping receivers have not yet been offered. Null between calls. */
  fresh: Message | null;
  /** The block of a message that has been received, kept for the next one. */
  spare: Message | null;
}

/** A sender holds its message while it sleeps; a receiver gets one when it is woken. */
@unmanaged
export class MsgWaiter extends Waiter {
  message: Message | null;
  // The rest is for receivers.
  size: u32;
  flags: i32;
  type: i64;
  queueBorn: u64;
  table: QueueTable;
}

@unmanaged
export class QueueTable extends IdTable {
  msgmax: u32;
  msgmnb: u32;
}

export const MESSAGE_LINKS: usize = offsetof<Message>('links');
const TEXT_OFFSET: usize = 24;
/** Only a block of up to this size is kept as a spare. */
const LARGEST_SPARE: u32 = 1024;

export function initQueueTable(table: QueueTable, namespace: Namespace): void {
  initIdTable(edit(table), namespace, 0, DEFAULT_MSGMNI);
  table.msgmax = DEFAULT_MSGMAX;
  table.msgmnb = DEFAULT_MSGMNB;
}

/** @inline */
export function queueWithId(table: QueueTable, id: i32): Queue | null {
  return changetype<Queue | null>(objectWithId(table, id));
}

/** The message that any kind of call holds. */
export function messageOf(sleeper: Sleeper): Message | null {
  const isOurs = sleeper.call == SleepingCall.msgsnd || sleeper.call == SleepingCall.msgrcv;
  return isOurs ? changetype<MsgWaiter>(sleeper).message : null;
}

/** The queue that a receiver waited on, if that still exists. */
export function queueOf(receiver: MsgWaiter): Queue | null {
  const queue = queueWithId(receiver.table, receiver.id);
  return queue && queue.born == receiver.queueBorn ? queue : null;
}

/** @inline */
export function messagesOf(queue: Queue): usize {
  return addressOf(queue) + offsetof<Queue>('messages');
}

/** @inline */
export function receiversOf(queue: Queue): usize {
  return addressOf(queue) + offsetof<Queue>('receivers');
}

/** @inline */
export function sendersOf(queue: Queue): usize {
  return addressOf(queue) + offsetof<Queue>('senders');
}

/** @inline */
export function textOf(message: Message): usize {
  return addressOf(message) + TEXT_OFFSET;
}

/** Whether a message would fit if the queue held `count` messages of `bytes` in all. @inline */
export function fitsBeside(queue: Queue, count: u32, bytes: u32, length: u32): bool {
  return <u64>bytes + length <= <u64>(<i64>queue.capacity) && <u64>count < <u64>(<i64>queue.capacity);
}

/** @inline */
export function hasRoomFor(queue: Queue, length: u32): bool {
  return fitsBeside(queue, queue.count, queue.bytes, length);
}

/** Its text is still to be filled in. Null if there is no room. Precondition: `queue` is being edited. @inline */
export function createMessage(queue: Queue, type: i64, length: u32): Message | null {
  const size = <u64>TEXT_OFFSET + length;
  let message = queue.spare;
  if (message && size <= slabOf(addressOf(message)).blockSize) queue.spare = null;
  else message = changetype<Message | null>(allocateBlock(size));
  if (message) {
    message.type = type;
    message.length = length;
  }
  return message;
}

/** Precondition: `queue` is being edited. @inline */
export function recycleMessage(queue: Queue, message: Message): void {
  const old = queue.spare;
  const keeps = slabOf(addressOf(message)).blockSize <= LARGEST_SPARE;
  if (keeps) queue.spare = message;
  if (!keeps || old) freeBlock(addressOf(keeps ? old : message));
}

/** Puts a message after `previous`, or first. Precondition: `queue` is being edited. @inline */
export function addMessage(queue: Queue, message: Message, previous: Message | null): void {
  insertAfter(messagesOf(queue), addressOf(previous), addressOf(message), MESSAGE_LINKS);
  queue.count++;
  queue.bytes += message.length;
}

/** Precondition: `queue` is being edited. @inline */
export function removeMessage(queue: Queue, message: Message): void {
  unlink(messagesOf(queue), message, MESSAGE_LINKS);
  queue.count--;
  queue.bytes -= message.length;
}
