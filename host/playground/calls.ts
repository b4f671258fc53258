// The calls that a visitor can make: their fields, and what a worker does for each.

import {
  IPC_CREAT,
  IPC_EXCL,
  IPC_INFO,
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  SHM_INFO,
  SHM_LOCK,
  SHM_RDONLY,
  SHM_STAT_ANY,
  SHM_UNLOCK,
} from '../../assembly/shared/constants.js';
import { type ErrnoName, errnoName, KernelError } from '../common/errors.js';
import { type CallName, describeCall, hex } from '../common/trace.js';
import type { Process } from '../kernel/process.js';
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
  perform(p: Process, values: Values): Outcome;
}

const LONGEST_READ = 200;
/** Stands for a pointer to a struct. */
const BUFFER = 1;

function outcome(p: Process, name: CallName, args: number[], result: number, more: Partial<Outcome> = {}): Outcome {
  const line = describeCall(name, args, result < 0 ? -p.errno : result, args[2] === BUFFER ? '&buf' : undefined);
  return result < 0 ? { line, error: errnoName(p.errno) } : { line, ...more };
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
    perform(p, { key, size, mode, create, exclusive }) {
      const flags = mode | (create ? IPC_CREAT : 0) | (exclusive ? IPC_EXCL : 0);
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
} satisfies Record<string, Call>;

export type CallId = keyof typeof CALLS;
