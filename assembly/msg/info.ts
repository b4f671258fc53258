// What describes a queue or a table of them: structs in the reply area, and the files in /proc/sys/kernel.

import { MAX_OBJECTS, objectAt } from '../ipc/directory';
import { isUpTo } from '../ipc/sysctl';
import { EINVAL } from '../shared/errno';
import {
  MSG_CBYTES,
  MSG_CTIME,
  MSG_LRPID,
  MSG_LSPID,
  MSG_QBYTES,
  MSG_QNUM,
  MSG_RTIME,
  MSG_STIME,
  Sysctl,
} from '../shared/protocol';
import { edit } from '../store/journal';
import { reply } from '../sync/threads';
import { DEFAULT_MSGMNB, Queue, QueueTable } from './records';

// Linux reports these, and uses none of them.
const MSGPOOL = 512000;
const MSGSSZ = 16;
const MSGSEG = 65535;

/** All but the permissions. */
export function describeQueue(queue: Queue): void {
  store<i64>(reply, queue.stime, MSG_STIME);
  store<i64>(reply, queue.rtime, MSG_RTIME);
  store<i64>(reply, queue.ctime, MSG_CTIME);
  store<u64>(reply, queue.bytes, MSG_CBYTES);
  store<u64>(reply, queue.count, MSG_QNUM);
  store<i64>(reply, queue.capacity, MSG_QBYTES);
  store<i32>(reply, queue.lspid, MSG_LSPID);
  store<i32>(reply, queue.lrpid, MSG_LRPID);
}

/** IPC_INFO, or with `usage` MSG_INFO. The totals are summed here, so that no send has to keep them. */
export function describeQueueTable(table: QueueTable, usage: bool): void {
  let messages: u32 = usage ? 0 : DEFAULT_MSGMNB;
  let bytes = messages;
  for (let index = 0; usage && index <= table.highestIndex; index++) {
    const queue = changetype<Queue>(objectAt(table, index));
    messages += queue.count;
    bytes += queue.bytes;
  }
  v128.store(reply, i32x4(usage ? table.used : MSGPOOL, messages, table.msgmax, table.msgmnb));
  v128.store(reply, i32x4(table.limit, MSGSSZ, min<u32>(bytes, i32.MAX_VALUE), MSGSEG), 16);
}

export function readMsgSysctl(table: QueueTable, name: Sysctl): u32 {
  if (name == Sysctl.msgmax) return table.msgmax;
  if (name == Sysctl.msgmnb) return table.msgmnb;
  return name == Sysctl.msgmni ? table.limit : 0;
}

export function writeMsgSysctl(table: QueueTable, name: Sysctl, magnitude: u64, negative: bool): i32 {
  const most: u32 = name == Sysctl.auto_msgmni ? 1 : name == Sysctl.msgmni ? MAX_OBJECTS : i32.MAX_VALUE;
  if (!isUpTo(magnitude, negative, most)) return -EINVAL;
  edit(table);
  if (name == Sysctl.msgmax) table.msgmax = <u32>magnitude;
  if (name == Sysctl.msgmnb) table.msgmnb = <u32>magnitude;
  if (name == Sysctl.msgmni) table.limit = <u32>magnitude;
  return 0;
}
