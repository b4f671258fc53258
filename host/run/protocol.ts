// What the supervisor, which is the thread that called `run`, and its workers tell each other.
//
// A worker sends messages. The supervisor cannot, while the worker runs a program, so it writes to the process's
// mailbox and rings the worker's bell: the one on which its System V calls sleep too.

import type { Ticket } from '../kernel/ticket.js';
import { LAST_SIGNAL } from './signals.js';

/** The words of a mailbox. */
export enum Word {
  /** Set once `Result` and `Detail` answer the latest question. */
  Answered,
  Result,
  Detail,
  /** Moves when a question that had no answer may have one. */
  News,
  /** The process has been ended from outside. */
  Ended,
  Stopped,
  Parent,
  // Sets of signals.
  Pending,
  Blocked,
  Handled,
  Ignored,
  /** The flags of the action for SIGCHLD. */
  ChildFlags,
  /** The word on which it sleeps for a lock: an index into the kernel's memory, or the complement of a named semaphore's. */
  SleepsAt,
  /** A `SignalInfo` for each signal. */
  Infos,
}

export const infoIndex = (signal: number): number => Word.Infos + 4 * signal;
/** After the words, for the bytes of an answer. */
export const MAILBOX_DATA_AT = 4 * infoIndex(LAST_SIGNAL + 1);
export const MAILBOX_DATA_SIZE = 16384;

export const SA_NOCLDSTOP = 1;
export const SA_NOCLDWAIT = 2;

/** An answer that means: ask again when there is news. Other negative answers are WASI's errnos. */
export const NOT_YET = -1000;

/** A standard stream whose bytes pass through the supervisor. */
export interface Relayed {
  kind: 'relayed';
  stream: 0 | 1 | 2;
  terminal: boolean;
}

/** A file that is open on the host. */
export interface HostFile {
  kind: 'file';
  fd: number;
  /** Unknown for the host's own standard streams, which are never closed. */
  path?: string;
  /** Shared by all who inherit it: its offset, or -1 if it has none of its own, and its WASI flags. */
  shared: BigInt64Array;
  rights: bigint;
}

export function hostFile(fd: number, offset: number, rights: bigint, flags = 0): HostFile {
  const shared = new BigInt64Array(new SharedArrayBuffer(16));
  shared.set([BigInt(offset), BigInt(flags)]);
  return { kind: 'file', fd, shared, rights };
}

export interface HostDirectory {
  kind: 'directory';
  path: string;
  /** Under which it was given to the program. */
  name?: string;
}

export type Description = Relayed | HostFile | HostDirectory;

/** A signal's action: the handler's index in the table, its mask and its flags. */
export type Action = [handler: number, mask: number, flags: number];

/** A process at the moment of a fork. */
export interface ForkImage {
  /** Its memory, without the unused stack below `from`. */
  bytes: Uint8Array;
  from: number;
  globals: unknown[];
  cursor: number;
  actions: Action[];
  files: (Description | undefined)[];
}

export interface Job {
  module: WebAssembly.Module;
  /** The same number for all of a program's descendants. A module is a new object each time that it is posted. */
  origin: number;
  /** Whether the supervisor's rewriter made the module. */
  trusted: boolean;
  limits?: WebAssembly.MemoryDescriptor;
  args: string[];
  env: Record<string, string>;
  trace: boolean;
  files: (Description | undefined)[];
  pid: number;
  mailbox: Int32Array;
  /** The values of the named semaphores. */
  named: Int32Array;
  image?: ForkImage;
}

export type ToWorker = { ticket: Ticket; coarse: boolean } | Job;

/** The worker waits for the answer to each of these. */
export interface Questions {
  fork: [image: ForkImage];
  wait: [pid: number, options: number];
  kill: [pid: number, signal: number];
  /** In milliseconds. Answers with the microseconds that were left, as seconds and the rest. */
  timer: [first: number, interval: number];
  /** With no group, only asks. */
  group: [pid: number, group?: number];
  read: [length: number];
  write: [stream: 1 | 2, bytes: Uint8Array];
  trace: [line: string];
  close: [fd: number];
  openSemaphore: [name: string, create: boolean, exclusive: boolean, mode: number, value: number];
  closeSemaphore: [index: number];
  unlinkSemaphore: [name: string];
}

export type Question = { [Name in keyof Questions]: [Name, ...Questions[Name]] }[keyof Questions];

export type Notice =
  | ['ready', bell: Int32Array]
  | ['started']
  | ['slept']
  | ['opened', fd: number]
  /** The worker is free again. */
  | ['done', status: number, complaint?: string];

/** A shell's status for a program that cannot be run. */
export const NOT_EXECUTABLE = 126;
