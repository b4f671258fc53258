// Linux's signals, and what each does by default.

export const LAST_SIGNAL = 31;

export const SIGNALS = {
  SIGHUP: 1,
  SIGINT: 2,
  SIGABRT: 6,
  SIGBUS: 7,
  SIGFPE: 8,
  SIGKILL: 9,
  SIGSEGV: 11,
  SIGPIPE: 13,
  SIGALRM: 14,
  SIGTERM: 15,
  SIGCHLD: 17,
  SIGCONT: 18,
  SIGSTOP: 19,
  SIGTSTP: 20,
  SIGTTIN: 21,
  SIGTTOU: 22,
  SIGURG: 23,
  SIGWINCH: 28,
} as const;

/** A set of signals has a bit for each. */
export const setOf = (...signals: number[]): number => signals.reduce((set, signal) => set | (1 << (signal - 1)), 0);
export const lowestIn = (set: number): number => 32 - Math.clz32(set & -set);

export const UNCATCHABLE = setOf(SIGNALS.SIGKILL, SIGNALS.SIGSTOP);
export const HARMLESS = setOf(SIGNALS.SIGCHLD, SIGNALS.SIGCONT, SIGNALS.SIGURG, SIGNALS.SIGWINCH);
export const STOPPING = setOf(SIGNALS.SIGSTOP, SIGNALS.SIGTSTP, SIGNALS.SIGTTIN, SIGNALS.SIGTTOU);

/** The values of `si_code`. */
export enum Origin {
  Queue = -1,
  User = 0,
  ChildExited = 1,
  ChildKilled = 2,
  ChildStopped = 5,
  ChildContinued = 6,
  Kernel = 128,
}

/** What a handler learns of a signal, in the order of `siginfo_t`. */
export type SignalInfo = [code: Origin, pid: number, uid: number, status: number];

export const FROM_KERNEL: SignalInfo = [Origin.Kernel, 0, 0, 0];

export const WNOHANG = 1;
export const WUNTRACED = 2;
export const WEXITED = 4;
export const WCONTINUED = 8;
export const WNOWAIT = 0x1000000;
/** The C library sets this to have the options taken as waitid takes them. */
export const AS_WAITID = 0x800000;
/** __WNOTHREAD and __WALL, which change nothing where every child comes from fork. */
export const OF_THREADS = 0x60000000;

// Statuses as wait(2) gives them. That of a fatal signal is the signal's number.
export const exitedWith = (code: number): number => (code & 0xff) << 8;
export const stoppedBy = (signal: number): number => (signal << 8) | 0x7f;
export const CONTINUED = 0xffff;

/** A status of wait(2) as a shell reports it. */
export function shellStatus(status: number): number {
  return status & 0x7f ? 128 + status : status >> 8;
}
