// The calls that a visitor can make: their fields, and what a worker does for each.

import {
  IPC_CREAT,
  IPC_EXCL,
  IPC_INFO,
  IPC_NOWAIT,
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  SEM_UNDO,
  SETVAL,
  SHM_INFO,
  SHM_LOCK,
  SHM_RDONLY,
  SHM_STAT_ANY,
  SHM_UNLOCK,
} from '../../assembly/shared/constants.js';
import { type ErrnoName, errnoName, KernelError } from '../common/errors.js';
import { decodeText, encodeText } from '../common/text.js';
import { type CallName, describeCall, describeOperations, hex } from '../common/trace.js';
import { MsgBuf, MsqidDs } from '../kernel/msg-buffers.js';
import type { Process } from '../kernel/process.js';
import { SemidDs } from '../kernel/sem-buffers.js';
import { ShmidDs, ShmLimits, ShmUsage } from '../kernel/shm-buffers.js';

/** The values of all the form's fields. Each call uses some. */
export interface Values {
  key: number;
  size: number;
  id: number;
  owner: number;
  mode: number;
  address: number;
  length: number;
  text: string;
  count: number;
  semaphore: number;
  amount: number;
  value: number;
  type: number;
  undo: boolean;
  noWait: boolean;
  create: boolean;
  exclusive: boolean;
  readOnly: boolean;
}

export type Field = keyof Values;

export interface Outcome {
  /** The call and its result, as strace would print them. */
  line: string;
  error?: ErrnoName | 'SIGSEGV';
  /** What the call filled in. */
  detail?: string;
  /** Values that the next call is likely to want. */
  suggest?: { id?: number; address?: number };
}

interface Call {
  help: string;
  fields: Field[];
  perform(p: Process, values: Values): Outcome | Promise<Outcome>;
}

const LONGEST_READ = 200;
const BUFFER = '&buf';

/** `result` is `-errno` on failure. */
function ended(name: CallName, args: (number | string)[], result: number, more: Partial<Outcome> = {}): Outcome {
  const line = describeCall(name, args, result);
  return result < 0 ? { line, error: errnoName(-result) } : { line, ...more };
}

function outcome(
  p: Process,
  name: CallName,
  args: (number | string)[],
  result: number,
  more?: Partial<Outcome>,
): Outcome {
  return ended(name, args, result < 0 ? -p.errno : result, more);
}

function getFlags({ mode, create, exclusive }: Values): number {
  return mode | (create ? IPC_CREAT : 0) | (exclusive ? IPC_EXCL : 0);
}

function access(line: string, action: () => string | void): Outcome {
  try {
    return { line, detail: action() ?? undefined };
  } catch (error) {
    if (!(error instanceof KernelError) || error.code !== 'SIGSEGV') throw error;
    return { line: `${line}: ${error.message}`, error: error.code };
  }
}

function fieldsOf(buffer: object): string {
  const field = ([name, value]: [string, number | object]): string =>
    typeof value === 'object' ? fieldsOf(value) : `${name}=${name === 'mode' ? `0${value.toString(8)}` : value}`;
  return Object.entries(buffer).map(field).join(', ');
}

/** A shmctl command that fills a buffer. */
function report(help: string, fields: Field[], command: number, Buffer: new () => object): Call {
  return {
    help,
    fields,
    perform(p, values) {
      const id = fields.includes('id') ? values.id : 0;
      const buffer = new Buffer();
      const result = p.shmctl(id, command as typeof IPC_STAT, buffer as ShmidDs);
      return outcome(p, 'shmctl', [id, command, BUFFER], result, { detail: fieldsOf(buffer) });
    },
  };
}

function control(help: string, command: typeof IPC_RMID | typeof SHM_LOCK | typeof SHM_UNLOCK): Call {
  return {
    help,
    fields: ['id'],
    perform: (p, { id }) => outcome(p, 'shmctl', [id, command, 0], p.shmctl(id, command)),
  };
}

export const CALLS = {
  shmget: {
    help: 'Finds the segment that has a key, or creates it, and returns its id. Key 0 always makes a new one.',
    fields: ['key', 'size', 'mode', 'create', 'exclusive'],
    perform(p, values) {
      const [{ key, size }, flags] = [values, getFlags(values)];
      const id = p.shmget(key, size, flags);
      return outcome(p, 'shmget', [key, size, flags], id, { suggest: { id } });
    },
  },
  shmat: {
    help: "Maps a segment into the process's address space, and returns its address.",
    fields: ['id', 'readOnly'],
    perform(p, { id, readOnly }) {
      const flags = readOnly ? SHM_RDONLY : 0;
      const address = p.shmat(id, 0, flags);
      return outcome(p, 'shmat', [id, 0, flags], address, { suggest: { address } });
    },
  },
  write: {
    help: 'Copies text to an address in an attached segment.',
    fields: ['address', 'text'],
    perform: (p, { address, text }) =>
      access(`strcpy(${hex(address)}, ${JSON.stringify(text)})`, () =>
        p.write(address, new TextEncoder().encode(`${text}\0`)),
      ),
  },
  read: {
    help: 'Reads the text at an address in an attached segment.',
    fields: ['address'],
    perform: (p, { address }) =>
      access(`puts(${hex(address)})`, () => {
        const bytes: number[] = [];
        while (bytes.length < LONGEST_READ) {
          const [byte] = p.read(address + bytes.length, 1);
          if (byte === 0) break;
          bytes.push(byte);
        }
        return JSON.stringify(new TextDecoder().decode(Uint8Array.from(bytes)));
      }),
  },
  touch: {
    help: 'Reads a range of addresses, which makes its pages resident.',
    fields: ['address', 'length'],
    perform: (p, { address, length }) =>
      access(`memcpy(buf, ${hex(address)}, ${length})`, () => void p.read(address, length)),
  },
  shmdt: {
    help: 'Detaches the segment that was attached at an address.',
    fields: ['address'],
    perform: (p, { address }) => outcome(p, 'shmdt', [address], p.shmdt(address)),
  },
  IPC_STAT: report('Describes a segment.', ['id'], IPC_STAT, ShmidDs),
  IPC_SET: {
    help: "Sets a segment's owner and mode.",
    fields: ['id', 'owner', 'mode'],
    perform(p, { id, owner, mode }) {
      const ds = new ShmidDs();
      p.shmctl(id, SHM_STAT_ANY, ds);
      Object.assign(ds.shm_perm, { uid: owner, mode });
      return outcome(p, 'shmctl', [id, IPC_SET, BUFFER], p.shmctl(id, IPC_SET, ds), {
        detail: fieldsOf({ uid: owner, mode }),
      });
    },
  },
  IPC_RMID: control('Removes a segment. It lives on until the last process detaches.', IPC_RMID),
  SHM_LOCK: control("Keeps a segment's resident pages from being swapped out.", SHM_LOCK),
  SHM_UNLOCK: control("Lets a segment's pages be swapped out again.", SHM_UNLOCK),
  SHM_INFO: report('Counts all segments and their pages.', [], SHM_INFO, ShmUsage),
  IPC_INFO: report('Gives the limits.', [], IPC_INFO, ShmLimits),
  semget: {
    help: 'Finds the semaphore set that has a key, or creates one of zeros, and returns its id.',
    fields: ['key', 'count', 'mode', 'create', 'exclusive'],
    perform(p, values) {
      const args = [values.key, values.count, getFlags(values)] as const;
      const id = p.semget(...args);
      return outcome(p, 'semget', [...args], id, { suggest: { id } });
    },
  },
  semop: {
    help: 'Adds to a semaphore, and sleeps while that would take it below 0. An amount of 0 waits for it to be 0.',
    fields: ['id', 'semaphore', 'amount', 'undo', 'noWait'],
    async perform(p, { id, semaphore, amount, undo, noWait }) {
      const flags = (undo ? SEM_UNDO : 0) | (noWait ? IPC_NOWAIT : 0);
      const result = await p.semopAsync(id, [{ sem_num: semaphore, sem_op: amount, sem_flg: flags }]);
      return ended('semop', [id, describeOperations([[semaphore, amount, flags]]), 1], result);
    },
  },
  'semctl SETVAL': {
    help: 'Sets a semaphore, and wakes whoever can then go on.',
    fields: ['id', 'semaphore', 'value'],
    perform: (p, { id, semaphore, value }) =>
      outcome(p, 'semctl', [id, semaphore, SETVAL, value], p.semctl(id, semaphore, SETVAL, value)),
  },
  'semctl IPC_STAT': {
    help: 'Describes a set.',
    fields: ['id'],
    perform(p, { id }) {
      const ds = new SemidDs();
      return outcome(p, 'semctl', [id, 0, IPC_STAT, BUFFER], p.semctl(id, 0, IPC_STAT, ds), { detail: fieldsOf(ds) });
    },
  },
  'semctl IPC_RMID': {
    help: 'Removes a set at once, and wakes whoever sleeps on it.',
    fields: ['id'],
    perform: (p, { id }) => outcome(p, 'semctl', [id, 0, IPC_RMID, 0], p.semctl(id, 0, IPC_RMID)),
  },
  msgget: {
    help: 'Finds the message queue that has a key, or creates it, and returns its id.',
    fields: ['key', 'mode', 'create', 'exclusive'],
    perform(p, values) {
      const id = p.msgget(values.key, getFlags(values));
      return outcome(p, 'msgget', [values.key, getFlags(values)], id, { suggest: { id } });
    },
  },
  msgsnd: {
    help: 'Sends text with a type of 1 or more, and sleeps while the queue is full.',
    fields: ['id', 'type', 'text', 'noWait'],
    async perform(p, { id, type, text, noWait }) {
      const [bytes, flags] = [encodeText(text), noWait ? IPC_NOWAIT : 0];
      const result = await p.msgsndAsync(id, type, bytes, flags);
      return ended('msgsnd', [id, `{${type}, ${JSON.stringify(text)}}`, bytes.length, flags], result);
    },
  },
  msgrcv: {
    help: 'Takes the first message of a type, or of any if that is 0, and sleeps until there is one.',
    fields: ['id', 'type', 'noWait'],
    async perform(p, { id, type, noWait }) {
      const [buffer, flags] = [new MsgBuf(LONGEST_READ), noWait ? IPC_NOWAIT : 0];
      const result = await p.msgrcvAsync(id, buffer, type, flags);
      const detail = `type ${buffer.mtype}: ${JSON.stringify(decodeText(buffer.mtext.subarray(0, result)))}`;
      return ended('msgrcv', [id, BUFFER, LONGEST_READ, type, flags], result, { detail });
    },
  },
  'msgctl IPC_STAT': {
    help: 'Describes a queue.',
    fields: ['id'],
    perform(p, { id }) {
      const ds = new MsqidDs();
      return outcome(p, 'msgctl', [id, IPC_STAT, BUFFER], p.msgctl(id, IPC_STAT, ds), { detail: fieldsOf(ds) });
    },
  },
  'msgctl IPC_RMID': {
    help: 'Removes a queue and its messages at once, and wakes whoever sleeps on it.',
    fields: ['id'],
    perform: (p, { id }) => outcome(p, 'msgctl', [id, IPC_RMID, 0], p.msgctl(id, IPC_RMID)),
  },
} satisfies Record<string, Call>;

export type CallId = keyof typeof CALLS;
