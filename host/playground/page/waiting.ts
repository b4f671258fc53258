// The live table of semaphores and queues.

import { everyTick } from './world.js';
import type { Processes } from './processes.js';
import { wordAt } from '../../load/staging.js';
import { counted } from './dom.js';
import { bytesOf, messagesIn, objectsIn, type SharedObject } from './peeking.js';
import { listQueues, type QueueStat } from '../../objects/queue.js';
import { hex } from '../../common/trace.js';
import { GETALL, IPC_RMID } from '../../../assembly/shared/constants.js';
import { LiveTable, MOST_ROWS, type Row } from './live-table.js';
import { listSemaphores, type SemaphoresStat } from '../../objects/semaphores.js';
import type { Process } from '../../kernel/process.js';

const MOST_VALUES = 256;

function setRow(observer: Process, { id, key, count }: SemaphoresStat): Row {
  const values = new Uint16Array(count);
  observer.semctl(id, 0, GETALL, values);
  return {
    key: `set ${id}`,
    cells: [`set ${id}`, hex(key), values.slice(0, MOST_VALUES).join(' ') + (count > MOST_VALUES ? ' …' : '')],
    buttons: { Remove: () => observer.semctl(id, 0, IPC_RMID) },
  };
}

function queueRow(observer: Process, { id, key, messages }: QueueStat): Row {
  const lines = messagesIn(observer, id);
  return {
    key: `queue ${id}`,
    cells: [
      `queue ${id}`,
      hex(key),
      [counted(messages, 'message'), ...lines, ...(messages > lines.length ? ['…'] : [])].join('\n'),
    ],
    buttons: { Remove: () => observer.msgctl(id, IPC_RMID) },
  };
}

function namedRow(observer: Process, { title, name, st_ino }: SharedObject): Row {
  return {
    key: title,
    cells: [title, '', wordAt(bytesOf(observer, { inode: st_ino }, 0, 4), 0)],
    buttons: name && { Remove: () => observer.shmUnlink(name) },
  };
}

export function showWaiting(processes: Processes): void {
  const table = new LiveTable('waiting', 'None yet. A program makes them with semget, sem_open or msgget.');
  everyTick(() => {
    const { observer } = processes.world;
    const makers = [
      ...listSemaphores(observer).map((set) => () => setRow(observer, set)),
      ...objectsIn(observer).flatMap((object) => (object.isSemaphore ? () => namedRow(observer, object) : [])),
      ...listQueues(observer).map((queue) => () => queueRow(observer, queue)),
    ];
    table.show(
      makers.slice(0, MOST_ROWS).map((make) => make()),
      makers.length,
    );
  });
}
