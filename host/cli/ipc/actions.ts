// What the tools do to a kernel. Requests and answers are plain data, and the tools only parse and print.

import { randomInt } from 'node:crypto';
import {
  IPC_CREAT,
  IPC_EXCL,
  IPC_INFO,
  IPC_PRIVATE,
  IPC_RMID,
  IPC_STAT,
  MSG_INFO,
  SEM_INFO,
  SHM_INFO,
} from '../../../assembly/shared/constants.js';
import { EEXIST } from '../../../assembly/shared/errno.js';
import type { ObjectKind } from '../../../assembly/shared/protocol.js';
import type { Credentials } from '../../kernel/credentials.js';
import type { Kernel } from '../../kernel/kernel.js';
import { MsgInfo, MsqidDs } from '../../kernel/msg-buffers.js';
import type { Process } from '../../kernel/process.js';
import { SemidDs, SemInfo } from '../../kernel/sem-buffers.js';
import { ShmidDs, ShmLimits, ShmUsage } from '../../kernel/shm-buffers.js';
import { shmUnlink } from '../../kernel/shmem.js';
import { SystemError } from '../../objects/errors.js';
import { listQueues, type QueueStat } from '../../objects/queue.js';
import { listSegments, type SegmentStat } from '../../objects/segment.js';
import { listSemaphores, openSemaphores, type SemaphoresStat, type SemaphoreState } from '../../objects/semaphores.js';
import { listSharedMemory, type SharedMemoryStat } from '../../objects/shared-memory.js';

export type KindName = keyof typeof ObjectKind;

export interface Survey {
  segments: SegmentStat[];
  limits: ShmLimits;
  summary: ShmUsage;
  queues: QueueStat[];
  queueLimits: MsgInfo;
  queueSummary: MsgInfo;
  semaphores: SemaphoresStat[];
  semaphoreLimits: SemInfo;
  semaphoreSummary: SemInfo;
  posix: SharedMemoryStat[];
  /** Of the set that was asked about, or the errno that hides them. */
  members: SemaphoreState[] | number;
}

export interface Making {
  kind: KindName;
  /** Bytes or semaphores. */
  size: number;
  mode: number;
}

/** With neither an id nor a key, all of that kind. */
export interface Removal {
  kind: KindName;
  id?: number;
  key?: number;
}

export interface NamedObject {
  name: string;
  isSemaphore: boolean;
}

function get(self: Process, kind: KindName, key: number, size: number, flags: number): number {
  const id = kind === 'msg' ? self.msgget(key, flags) : self[`${kind}get`](key, size, flags);
  return id < 0 ? -self.errno : id;
}

function control(self: Process, kind: KindName, id: number, command: typeof IPC_STAT | typeof IPC_RMID): number {
  const result = {
    shm: () => self.shmctl(id, command as typeof IPC_STAT, new ShmidDs()),
    sem: () => self.semctl(id, 0, command, new SemidDs()),
    msg: () => self.msgctl(id, command, new MsqidDs()),
  }[kind]();
  return result < 0 ? self.errno : 0;
}

function membersOf(self: Process, id: number | undefined): Survey['members'] {
  if (id === undefined || id < 0) return [];
  try {
    const set = openSemaphores(self, { id });
    return Array.from({ length: set.count }, (_, index) => set.state(index));
  } catch (error) {
    if (error instanceof SystemError) return -error.errno;
    throw error;
  }
}

export type Setting = [name: string, text: string];

const LIMITS = '/proc/sys/kernel/';
const limitOf = (self: Process, name: string): string => (self.readProc(LIMITS + name) ?? '').trim();
/** In the order in which to put them back. */
const earlierSettings = (settings: Setting[], outcomes: [string, number][]): Setting[] =>
  outcomes.map(([before], i): Setting => [settings[i][0], before]).reverse();

function filled<T>(buffer: T, fill: (buffer: T) => unknown): T {
  fill(buffer);
  return buffer;
}

export const ACTIONS = {
  survey: (self: Process, { set }: { set?: number }): Survey => ({
    segments: listSegments(self),
    limits: filled(new ShmLimits(), (buffer) => self.shmctl(0, IPC_INFO, buffer)),
    summary: filled(new ShmUsage(), (buffer) => self.shmctl(0, SHM_INFO, buffer)),
    queues: listQueues(self),
    queueLimits: filled(new MsgInfo(), (buffer) => self.msgctl(0, IPC_INFO, buffer)),
    queueSummary: filled(new MsgInfo(), (buffer) => self.msgctl(0, MSG_INFO, buffer)),
    semaphores: listSemaphores(self),
    semaphoreLimits: filled(new SemInfo(), (buffer) => self.semctl(0, 0, IPC_INFO, buffer)),
    semaphoreSummary: filled(new SemInfo(), (buffer) => self.semctl(0, 0, SEM_INFO, buffer)),
    posix: listSharedMemory(self),
    members: membersOf(self, set),
  }),

  /** An id for each, up to the first that fails with `-errno`. */
  make(self: Process, makings: Making[]): number[] {
    const ids: number[] = [];
    for (const { kind, size, mode } of makings) {
      let id: number;
      do id = get(self, kind, randomInt(1, 2 ** 32), size, IPC_CREAT | IPC_EXCL | mode);
      while (id === -EEXIST);
      ids.push(id);
      if (id < 0) break;
    }
    return ids;
  },

  /** For each, the ids that it stands for, and their errnos. util-linux passes over what the caller may not read. */
  remove: (self: Process, removals: Removal[]): [id: number, errno: number][][] =>
    removals.map(({ kind, id, key }) => {
      const list = { shm: listSegments, sem: listSemaphores, msg: listQueues }[kind];
      const readable = (): number[] =>
        list(self).flatMap((stat) => (control(self, kind, stat.id, IPC_STAT) ? [] : [stat.id]));
      const byKey = (wanted: number): number[] =>
        wanted === IPC_PRIVATE ? [] : [get(self, kind, wanted, 0, 0)].filter((found) => found >= 0);
      const ids = id !== undefined ? [id] : key !== undefined ? byKey(key) : readable();
      return ids.map((each) => [each, control(self, kind, each, IPC_RMID)]);
    }),

  /** The errno of each. */
  unlink: (self: Process, objects: NamedObject[]): number[] =>
    objects.map(({ name, isSemaphore }) => Math.max(-shmUnlink(self.handle, name, isSemaphore), 0)),

  /** The text of each limit, by its name under /proc/sys/kernel. */
  limits: (self: Process, names: string[]): string[] => names.map((name) => limitOf(self, name)),

  /** For each, what it was before, and the errno. If one fails, all go back. */
  tune(self: Process, settings: Setting[]): [before: string, errno: number][] {
    const outcomes: [string, number][] = [];
    for (const [name, text] of settings) {
      outcomes.push([limitOf(self, name), self.writeProc(LIMITS + name, text) < 0 ? self.errno : 0]);
      if (outcomes[outcomes.length - 1][1] === 0) continue;
      for (const [earlier, before] of earlierSettings(settings, outcomes)) self.writeProc(LIMITS + earlier, before);
      break;
    }
    return outcomes;
  },
};

export type ActionName = keyof typeof ACTIONS;
export type InputOf<Name extends ActionName> = Parameters<(typeof ACTIONS)[Name]>[1];
export type AnswerOf<Name extends ActionName> = ReturnType<(typeof ACTIONS)[Name]>;

export const isReading = (name: ActionName): boolean => name === 'survey' || name === 'limits';

/** A function that takes an action back, if there can be one. */
export function undoOf<Name extends ActionName>(
  kernel: Kernel,
  who: Credentials,
  name: Name,
  input: InputOf<Name>,
  answer: AnswerOf<Name>,
): (() => void) | undefined {
  if (name === 'tune')
    return () => perform(kernel, who, 'tune', earlierSettings(input as Setting[], answer as AnswerOf<'tune'>));
  if (name !== 'make') return undefined;
  const made = (answer as number[]).map((id, i) => ({ kind: (input as Making[])[i].kind, id }));
  return () => perform(kernel, who, 'remove', made);
}

/** Performs an action as one short-lived process. */
export function perform<Name extends ActionName>(
  kernel: Kernel,
  who: Credentials,
  name: Name,
  input: InputOf<Name>,
): AnswerOf<Name> {
  // Whoever may write the state file may set its limits.
  const self = kernel.spawn(name === 'tune' ? { uid: 0 } : who);
  try {
    return ACTIONS[name](self, input as never) as AnswerOf<Name>;
  } finally {
    self.exit();
  }
}
