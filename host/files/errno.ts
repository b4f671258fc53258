// How a call of the runner fails. The numbers are WASI's.

import { wasi } from '@bjorn3/browser_wasi_shim';

/** Thrown to fail a call. It is no `Error`, because a stack trace would cost more than most calls. */
export class Errno {
  constructor(readonly number: number) {}
}

export function failWith(errno: number): never {
  throw new Errno(errno);
}

/** The errno for an `Errno` or for a failed system call of Node. Anything else is thrown again. */
export function errnoOf(error: unknown): number {
  if (error instanceof Errno) return error.number;
  const { code, syscall } = (error ?? {}) as { code?: string; syscall?: string };
  if (!syscall) throw error;
  return (wasi as unknown as Record<string, number | undefined>)[`ERRNO_${code?.slice(1)}`] ?? wasi.ERRNO_IO;
}

/** What one of the caller's own functions threw. It is never an errno, whatever it looks like. */
export class CallerError {
  constructor(readonly cause: unknown) {}
}
