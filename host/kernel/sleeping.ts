// What the calls that can sleep have in common.

import { SleepingCall } from '../../assembly/shared/protocol.js';
import { boolean, checkOptions, wrongType } from '../common/arguments.js';
import type { Handle } from '../module/handle.js';
import { rowsOf } from '../module/link.js';

export interface AbortOptions {
  /** Aborting it ends the call with EINTR. */
  signal?: AbortSignal;
}

export interface TimeoutOptions extends AbortOptions {
  /** Milliseconds, after which the call ends with EAGAIN. Default: no limit. */
  timeout?: number;
}

export interface InterruptOptions {
  /** The signal stops the process. Every call but `semop` then ends with ERESTARTNOHAND, which means: call again. */
  stop?: boolean;
}

export interface SleepingOn {
  call: 'semop' | 'msgsnd' | 'msgrcv' | 'futex';
  /** For a futex, the id of the segment that holds the word, or -1. */
  id: number;
  /** Only for a futex. */
  address?: number;
}

/** @internal Whether a call should not even start. */
export function isAborted(call: string, options: TimeoutOptions, known: (keyof TimeoutOptions)[]): boolean {
  checkOptions(call, options, known);
  const { signal } = options;
  if (signal !== undefined && typeof signal?.addEventListener !== 'function')
    throw wrongType('signal', 'an AbortSignal', signal);
  return signal?.aborted === true;
}

/** @internal */
export function interrupt({ link, task, serial }: Handle, options: InterruptOptions): void {
  checkOptions('interrupt', options, ['stop']);
  link.exports.interrupt(task, serial, boolean('stop', options.stop ?? false));
}

/** @internal */
export interface Sleeper extends Required<SleepingOn> {
  /** The semaphore's number, the message's type, or the word's place in its segment or object. */
  subject: number;
  inode: number;
}

/** @internal */
export function sleepersOf({ link, task, serial }: Handle): Sleeper[] {
  const numbers = link.exchange(() => link.exports.sleepingCalls(task, serial));
  return rowsOf(numbers, 5).map(([number, id, subject, address, inode]) => {
    return { call: SleepingCall[number] as SleepingOn['call'], id, subject, address, inode };
  });
}

/** @internal */
export function sleepingCalls(handle: Handle): SleepingOn[] {
  return sleepersOf(handle).map(({ call, id, address }) => (call === 'futex' ? { call, id, address } : { call, id }));
}
