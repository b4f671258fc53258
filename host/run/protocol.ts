// What the supervisor, which is the thread that called `run`, and its workers tell each other.
//
// A worker sends messages. The supervisor cannot, while the worker runs a program, so it writes to the process's
// mailbox and rings the worker's bell: the one on which its System V calls sleep too.

import { FileCalls } from '../files/calls.js';
import type { Ticket } from '../kernel/ticket.js';
import { LAST_SIGNAL } from './signals.js';

/** The words of a mailbox. */
export enum Word {
  /** Set once `Result` and `Detail` answer the latest question. */
  Answered,
  Result,
  Detail,
  /** Moves when a child has changed its state. */
  News,
  /** The process has been asked to end. */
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
  /** A `LockSleep`. */
  LockSleep,
  /** An `Endless`. */
  Endless,
  /** Four words for its `BusyClock`, from an even index. */
  Clock = 14,
  /** A `SignalInfo` for each signal. */
  Infos = Clock + 4,
}

/** Whether a process sleeps for a lock or a semaphore, and whether another has ended since, which may have held it. */
export enum LockSleep {
  None,
  Asleep,
  Doubtful,
}

/** Whether a process sleeps with no timeout. `InKernel` speaks of its latest call that slept there, which may be over. */
export enum Endless {
  No,
  InKernel,
  ForSignalOrChild,
}

/** A named semaphore that a process has open, and how often it has opened it. */
export interface OpenSemaphore {
  inode: number;
  address: number;
  opens: number;
}

export const infoIndex = (signal: number): number => Word.Infos + 4 * signal;
/** After the words, for the bytes of an answer. The worker asks for the rest of a longer one. */
export const MAILBOX_DATA_AT = 4 * infoIndex(LAST_SIGNAL + 1);
export const MAILBOX_DATA_SIZE = 65536;

export const SA_NOCLDSTOP = 1;
export const SA_NOCLDWAIT = 2;

/** An answer that means: ask again when there is news. Other negative answers are WASI's errnos. */
export const NOT_YET = -1000;

/** A signal's action: the handler's index in the table, its mask and its flags. */
export type Action = [handler: number, mask: number, flags: number];

/** A process at the moment of a fork. */
export interface ForkImage {
  /** These ranges of its memory come through `conduit`. The rest is stack that has never been used, and spare stacks. */
  ranges: [start: number, end: number][];
  size: number;
  conduit: SharedArrayBuffer;
  globals: unknown[];
  /** The saved frames of its stack. */
  frames: number[];
  actions: Action[];
  semaphores: OpenSemaphore[];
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
  /** Where it counts its calls, if anybody wants that. */
  tally?: Float64Array;
  /** For `realClock`. */
  lead: number;
  pid: number;
  mailbox: Int32Array;
  image?: ForkImage;
}

export type ToWorker = { ticket: Ticket; coarse: boolean } | Job;

export type FileCall = keyof FileCalls;

/** The worker waits for the answer to each of these. */
export interface Questions {
  fork: [image: ForkImage];
  wait: [pid: number, options: number];
  /** With a value, it is sigqueue. */
  kill: [pid: number, signal: number, value?: number];
  /** In milliseconds; with none, only asks. Answers with the microseconds that were left, as seconds and the rest. */
  timer: [first?: number, interval?: number];
  /** With no group, only asks. */
  group: [pid: number, group?: number];
  file: [name: FileCall, ...args: unknown[]];
  /** The next part of the latest answer's bytes. */
  rest: [];
  trace: [line: string];
  /** Tells the user something, once for each program. */
  hint: [line: string];
  /** The milliseconds that the children which it has waited for were busy, as whole ones and microseconds. */
  childrenTime: [];
  startSession: [];
  /** For ftok: the device and the inode of any path, as two 64-bit numbers. */
  identify: [path: string];
  /** A descriptor for a handle, which was opened with Linux's flags. */
  adopt: [opened: number, flags: number];
  /** The handle behind a descriptor. */
  handleOf: [fd: number];
}

export type Question = { [Name in keyof Questions]: [Name, ...Questions[Name]] }[keyof Questions];

export type Notice =
  | ['ready', bell: Int32Array]
  /** The process has its memory, and nothing can keep it from running. */
  | ['started']
  | ['slept']
  /** The worker is free again. */
  | ['done', status: number, complaint?: string];

/** A shell's status for a program that cannot be run. */
export const NOT_EXECUTABLE = 126;
