// What the page and its workers tell each other.

import type { Ticket } from '../kernel/ticket.js';
import type { CallId, Values } from './calls.js';

/** A process worker's first message. It answers with its pid, and each later `Request` with an `Outcome`, on the port that came with each. */
export interface Birth {
  ticket: Ticket;
  uid: number;
  gid: number;
}

export interface Request {
  call: CallId;
  values: Values;
}

/** From the benchmark's worker: progress, and then the times in nanoseconds. */
export type BenchmarkMessage = string | [name: string, time: number][];

/** To the compiler's worker. */
export interface Source {
  file: string;
  text: string;
}

/** Without a program, the messages say why. */
export interface Built {
  messages: string;
  program: Uint8Array | undefined;
}

/** From the compiler's worker, for each source that it is sent: how much of the compiler has been loaded, and then the result. */
export type CompilerMessage = { loaded: number } | Built;
