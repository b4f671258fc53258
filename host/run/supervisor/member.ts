// The supervisor's record of a process.

import type { Credentials, FullCredentials } from '../../kernel/credentials.js';
import type { Process } from '../../kernel/process.js';
import type { Prepared } from '../prepare.js';
import { MAILBOX_DATA_AT, MAILBOX_DATA_SIZE, Word } from '../protocol.js';
import type { Runner } from './pool.js';
import type { Streams } from './streams.js';

/** A program as it was given, which its descendants share. */
export interface Program extends Prepared {
  args: string[];
  env: Record<string, string>;
  credentials: Credentials;
  /** The host's folders, as real paths, by the names that the program sees. */
  dirs: Record<string, string>;
  streams: Streams;
  /** Gets a line for each System V call. */
  trace?: (line: string) => unknown;
  /** Gets a line that says how the program died, if it was by a trap. */
  complain(line: string): unknown;
}

/** The programs of one call of `run`, and their descendants. */
export interface Party {
  /** Called when one of them has ended. */
  onEnd(member: Member, complaint: string | undefined): void;
  onError(error: unknown): void;
}

let origins = 0;

export class Member {
  readonly pid: number;
  readonly identity: FullCredentials;
  readonly mailbox = new Int32Array(new SharedArrayBuffer(MAILBOX_DATA_AT + MAILBOX_DATA_SIZE));
  parent: Member | undefined;
  /** The same for a program and all its descendants, and for nobody else. */
  origin = ++origins;
  runner: Runner | undefined;
  /** For wait(2), once it has ended. */
  status: number | undefined;
  /** A stop or a continuation that its parent has not yet heard of. */
  change: number | undefined;
  /** The host's descriptors, and the named semaphores, that it has open. */
  files = new Set<number>();
  semaphores: number[] = [];
  timer: { handle: ReturnType<typeof setTimeout>; due: number } | undefined;
  onProgress: ((stage: 'started' | 'slept') => void) | undefined;

  constructor(
    readonly process: Process,
    readonly program: Program,
    readonly party: Party,
    public group: number,
  ) {
    this.pid = process.pid;
    this.identity = process.credentials();
  }

  get isAlive(): boolean {
    return this.status === undefined;
  }

  word(index: Word): number {
    return Atomics.load(this.mailbox, index);
  }

  set(index: Word, value: number): void {
    Atomics.store(this.mailbox, index, value);
  }

  answer(result: number, detail = 0): void {
    this.set(Word.Result, result);
    this.set(Word.Detail, detail);
    this.set(Word.Answered, 1);
    Atomics.notify(this.mailbox, Word.Answered);
  }

  readonly tellNews = (): void => {
    Atomics.add(this.mailbox, Word.News, 1);
    this.runner?.ring();
  };
}
