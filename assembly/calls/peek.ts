// Entry points for a host that shows what is shared. They check no rights, and change no count, time or page state.

import { Message, MESSAGE_LINKS, messagesOf, Queue, queueWithId, textOf } from '../msg/records';
import { emitName } from '../shmem/names';
import { emitObjectStatus } from '../inspect/objects';
import { readObject } from '../shmem/transfer';
import { firstIn, nextIn } from '../store/list';
import { ALL_OBJECTS_AT, inodeOf, isPrivate, MemoryObject, OBJECT_LINKS } from '../shmem/records';
import { dataOf } from '../mm/region';
import { deliverBytes, emit } from '../shared/host';
import { queuesIn, segmentsIn } from '../task/namespaces';
import { regionOf, Segment, segmentWithId } from '../shm/records';
import { begin, beginAs, commit, commitWith } from './frame';
import { Task } from '../task/task';

/** Delivers bytes of a segment, and returns how many. */
export function peekSegment(task: Task, serial: u32, id: i32, position: u32, length: u32): u32 {
  beginAs(task, serial);
  const segment: Segment | null = id < 0 ? null : segmentWithId(segmentsIn(task.namespace), id);
  if (!segment) return commitWith<u32>(0);
  const region = regionOf(segment);
  const count = min(length, region.size - min(position, region.size));
  deliverBytes(dataOf(region) + position, count, 0);
  return commitWith(count);
}

function objectWithInode(inode: u32): MemoryObject | null {
  let object = firstIn<MemoryObject>(ALL_OBJECTS_AT);
  while (object && inodeOf(object) != inode) object = nextIn<MemoryObject>(object, OBJECT_LINKS);
  return object;
}

/** The same for an object. */
export function peekObject(inode: u32, position: f64, length: u32): i32 {
  begin();
  const object = objectWithInode(inode);
  return commitWith(object ? readObject(object, <u64>position, length) : 0);
}

/** Emits the origin, status and name of each object that is not a private mapping's. */
export function peekObjects(task: Task, serial: u32): void {
  beginAs(task, serial);
  let object = firstIn<MemoryObject>(ALL_OBJECTS_AT);
  for (; object; object = nextIn<MemoryObject>(object!, OBJECT_LINKS)) {
    if (isPrivate(object)) continue;
    emit(object.origin);
    emitObjectStatus(task, object);
    emitName(object);
  }
  commit();
}

/** For each of a queue's first messages, emits its type, its length, and `width` bytes of its text and zeros. */
export function peekMessages(task: Task, serial: u32, id: i32, most: u32, width: u32): void {
  beginAs(task, serial);
  const queue: Queue | null = id < 0 ? null : queueWithId(queuesIn(task.namespace), id);
  let message: Message | null = queue ? firstIn<Message>(messagesOf(queue)) : null;
  for (let left = most; message && left > 0; left--) {
    emit(<f64>message.type);
    emit(message.length);
    for (let i: u32 = 0; i < width; i++) emit(i < message.length ? load<u8>(textOf(message) + i) : 0);
    message = nextIn<Message>(message, MESSAGE_LINKS);
  }
  commit();
}
