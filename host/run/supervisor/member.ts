// The supervisor's record of a process.

import { Descriptors } from '../../files/descriptors.js';
import type { Stat } from '../../files/open-file.js';
import type { Credentials, FullCredentials } from '../../kernel/credentials.js';
import { Process } from '../../kernel/process.js';
import type { Prepared } from '../prepare.js';
import { Endless, MAILBOX_DATA_AT, MAILBOX_DATA_SIZE, Word } from '../protocol.js';
import { newTally, Summary } from '../tally.js';
import { Pool, type Runner } from './pool.js';

/** A program as it was given, which its descendants share. */
export interface Program extends Prepared {
  args: string[];
  env: Record<string, string>;
  credentials: Credentials;
  /** Opens what it starts with: its three standard streams, and then its directories. */
  open(): Descriptors;
  /** Gets a line for each System V call. */
  trace?: (line: string) => unknown;
  /** Shared by the programs of a run. */
  summary?: Summary;
  /** Gets a line for the user, such as how the program died if it was by a trap. */
  complain(line: string): unknown;
  /** The status of any path that the program may use for ftok, which is a string of bytes. */
  identify?(path: string): Pick<Stat, 'dev' | 'ino'>;
}

/** The programs of one call of `run`, and their descendants. */
export interface Party {
  readonly pool: Pool;
  /** What the user has been told. */
  readonly hints: Set<string>;
  /** Called when one of them has ended. */
  onEnd(member: Member): void;
  onError(error: unknown): void;
}

/** In the order in which a process goes through them. ending.ts has the overview. */
export enum Stage {
  /** It may have no worker yet, or no memory. */
  Starting,
  Running,
  Stopping,
  Releasing,
  Ended,
}

let origins = 0;

export class Member {
  readonly pid: number;
  readonly identity: FullCredentials;
  readonly mailbox = new Int32Array(new SharedArrayBuffer(MAILBOX_DATA_AT + MAILBOX_DATA_SIZE));
  readonly tally: Float64Array | undefined;
  stage = Stage.Starting;
  parent: Member | undefined;
  /** The same for a program and all its descendants, and for nobody else. */
  origin = ++origins;
  /** The worker that is starting up for it. */
  promised: Promise<Runner> | undefined;
  /** For as long as its thread may run its code. */
  runner: Runner | undefined;
  /** For wait(2), and what the user should hear of it. Known from `Stopping` on. */
  status = 0;
  complaint: string | undefined;
  /** In milliseconds: its own, known from `Stopping` on, and that of the children which it has waited for. */
  busyTime = 0;
  childrenTime = 0;
  /** The pid of its session's leader. The programs of a run start in a session that is nobody's. */
  session = 0;
  /** A stop or a continuation that its parent has not yet heard of. */
  change: number | undefined;
  /** The child that is waiting for a copy of its memory. */
  unborn: Member | undefined;
  timer: { handle: ReturnType<typeof setTimeout>; due: number } | undefined;
  onProgress: ((stage: 'started' | 'slept' | 'ended') => void) | undefined;

  constructor(
    readonly process: Process,
    readonly program: Program,
    readonly party: Party,
    public group: number,
    readonly descriptors: Descriptors,
  ) {
    this.pid = process.pid;
    this.tally = program.summary && newTally();
    this.identity = process.credentials();
  }

  /** Whether it has not been asked to end. */
  get isAlive(): boolean {
    return this.stage <= Stage.Running;
  }

  /** Whether nothing but another process can wake it. */
  get sleepsForEver(): boolean {
    const endless: Endless = this.word(Word.Endless);
    if (!this.isAlive || this.timer || endless === Endless.No) return false;
    return endless === Endless.ForSignalOrChild || this.process.sleepingCalls().length > 0;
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

  tellNews(): void {
    Atomics.add(this.mailbox, Word.News, 1);
    this.runner?.ring();
  }
}
