// What the command and a program's worker tell each other.

import type { Credentials } from '../../kernel/credentials.js';
import type { Ticket } from '../../kernel/ticket.js';

export interface Job {
  module: WebAssembly.Module;
  /** The first is the program's file. */
  args: string[];
  env: Record<string, string>;
  /** The host's folders, by the names that the program sees. */
  preopens: Record<string, string>;
  trace: boolean;
  credentials: Credentials;
  ticket: Ticket;
  pid: number;
}

/** A shell's statuses for a program that cannot be run. */
export const NOT_EXECUTABLE = 126;
export const NOT_FOUND = 127;

/** Linux's numbers, on every host. */
const SIGNALS = { SIGABRT: 6, SIGBUS: 7, SIGFPE: 8, SIGSEGV: 11, SIGPIPE: 13 };

export function statusFor(signal: keyof typeof SIGNALS): number {
  return 128 + SIGNALS[signal];
}
