// The text of `ipcs -q`.

import type { QueueStat } from '../../objects/queue.js';
import {
  amount,
  COLUMN,
  creatorSection,
  headOf,
  idsOf,
  type KindText,
  longTime,
  octal,
  ownerOf,
  row,
  section,
  shortTime,
  sizeCell,
} from './layout.js';
import { humanSize } from './numbers.js';

export const QUEUE_TEXT: KindText<QueueStat> = {
  overview({ queues, queueLimits: limits, queueSummary: summary }, format, unit) {
    switch (format) {
      case 'list': {
        const widths = [COLUMN, COLUMN, COLUMN, COLUMN, 12, 12];
        return section('Message Queues', [
          row(['key', 'msqid', 'owner', 'perms', unit === 'human' ? 'size' : 'used-bytes', 'messages'], widths),
          ...queues.map((q) => row([...headOf(q), sizeCell(q.bytes, unit), q.messages], widths)),
        ]);
      }
      case 'time':
        return section('Message Queues Send/Recv/Change Times', [
          row(['msqid', 'owner', 'send', 'recv', 'change'], [8, COLUMN, 20, 20, 20]),
          ...queues.map((q) => row([q.id, ownerOf(q), ...[q.sentAt, q.receivedAt, q.changedAt].map(shortTime)], [8])),
        ]);
      case 'pid': {
        const pid = (value: number): string => `${value}`.padStart(5);
        return section('Message Queues PIDs', [
          row(['msqid', 'owner', 'lspid', 'lrpid']),
          ...queues.map(
            (q) => `${row([q.id, ownerOf(q)], [8])}  ${pid(q.lastSenderPid)}     ${pid(q.lastReceiverPid)}`,
          ),
        ]);
      }
      case 'creator':
        return creatorSection('Message Queues', 'msqid', queues);
      case 'limits':
        return section('Messages Limits', [
          `max queues system wide = ${limits.msgmni}`,
          amount('max size of message', limits.msgmax, unit),
          amount('default max size of queue', limits.msgmnb, unit),
        ]);
      case 'summary':
        return section('Messages Status', [
          `allocated queues = ${summary.msgpool}`,
          `used headers = ${summary.msgmap}`,
          unit === 'default' ? `used space = ${summary.msgtql} bytes` : amount('used space', summary.msgtql, unit),
        ]);
    }
  },

  detail(q, unit) {
    const size = (letter: string, bytes: number): string =>
      unit === 'human' ? `${letter}size=${humanSize(BigInt(bytes))}` : `${letter}bytes=${bytes}`;
    return [
      '',
      `Message Queue msqid=${q.id}`,
      [...idsOf(q), `mode=${octal(q.mode)}`].join('\t'),
      `${size('c', q.bytes)}\t${size('q', q.capacity)}\tqnum=${q.messages}\tlspid=${q.lastSenderPid}\tlrpid=${q.lastReceiverPid}`,
      `send_time=${longTime(q.sentAt)}`,
      `rcv_time=${longTime(q.receivedAt)}`,
      `change_time=${longTime(q.changedAt)}`,
      '',
    ];
  },
};
