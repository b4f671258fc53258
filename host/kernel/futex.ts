// The `futex` methods. Each returns -errno on failure.

import { FUTEX_CLOCK_REALTIME } from '../../assembly/shared/constants.js';
import { EINTR, EINVAL } from '../../assembly/shared/errno.js';
import { ASLEEP, Patience } from '../../assembly/shared/protocol.js';
import { isSize, isWord } from '../common/arguments.js';
import { blockOnFutex, startFutex, waitsOnWord } from '../module/futex.js';
import { type Handle, refuse } from '../module/handle.js';
import { type AbortOptions, isAborted } from './sleeping.js';

/** Milliseconds from now, or a count. NaN if it can be neither. */
function fourthOf({ link }: Handle, op: number, given: number | null): number {
  if (!waitsOnWord(op)) return given === null ? 0 : isWord(given) ? given | 0 : NaN;
  if (given === null) return Infinity;
  if (typeof given !== 'number' || !(given >= 0)) return NaN;
  return op & FUTEX_CLOCK_REALTIME ? given - link.channels.clock() : given;
}

function areValid(addr: number, op: number, value: number, fourth: number, other: number, third: number): boolean {
  return isSize(addr) && isWord(op) && isWord(value) && !Number.isNaN(fourth) && isSize(other) && isWord(third);
}

export function futex(
  handle: Handle,
  addr: number,
  op: number,
  value: number,
  given: number | null,
  other: number,
  third: number,
): number {
  const fourth = fourthOf(handle, op, given);
  if (!areValid(addr, op, value, fourth, other, third)) return refuse(handle, EINVAL);
  return blockOnFutex(handle, addr, op | 0, value | 0, fourth, other, third | 0);
}

export async function futexAsync(
  handle: Handle,
  addr: number,
  op: number,
  value: number,
  given: number | null,
  other: number,
  third: number,
  options: AbortOptions,
): Promise<number> {
  if (isAborted('futexAsync', options, ['signal'])) return refuse(handle, EINTR);
  const timeout = fourthOf(handle, op, given);
  if (!areValid(addr, op, value, timeout, other, third)) return refuse(handle, EINVAL);
  const result = startFutex(handle, Patience.Asynchronous, addr, op | 0, value | 0, timeout, other, third | 0);
  return result === ASLEEP ? await handle.link.sleepers.promise({ timeout, signal: options.signal }) : result;
}
