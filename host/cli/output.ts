// The command's own output. It never touches `process.stdout` or `process.stderr`, because Node makes their pipes
// non-blocking, and the programs of `run` share those pipes.

import { writeSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { printable } from '../common/text.js';

/** Ends the command with one line, and a pointer to `--help` if it was `misused`. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly status = 1,
    readonly misused = false,
  ) {
    super(message);
  }
}

export function misuse(message: string): CommandError {
  return new CommandError(message, 1, true);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** An error's message, without the call and path that Node adds to a system error. */
export function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

export const BUSY_MILLISECONDS = 2;

function pauseForBusyFile(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, BUSY_MILLISECONDS);
}

export function write(fd: number, text: string | Uint8Array): void {
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') pauseForBusyFile();
      else if (codeOf(error) === 'EPIPE' || fd === 2) return;
      else throw new CommandError(`write error: ${causeOf(error)}`);
    }
  }
}

export function print(...lines: string[]): void {
  printAll(lines);
}

/** For more lines than a call can take as arguments. */
export function printAll(lines: string[]): void {
  write(1, lines.map((line) => `${line}\n`).join(''));
}

/** One line on standard error, whatever a file name or a program put in it. */
export function report(line: string): void {
  write(2, `${printable(line)}\n`);
}
