// A guest's futex system call.

import { FUTEX_CLOCK_REALTIME, FUTEX_CMD_MASK, FUTEX_WAIT } from '../../assembly/shared/constants.js';
import { EFAULT, EINVAL } from '../../assembly/shared/errno.js';
import { ASLEEP, Patience } from '../../assembly/shared/protocol.js';
import { lowWord } from '../common/arguments.js';
import { startFutex, waitsOnWord } from '../module/futex.js';
import type { Guest, Outcome, SyscallArgument } from './guest.js';

/** What a wait's timeout counts from. */
function originOf(guest: Guest, op: number): number {
  if ((op & FUTEX_CMD_MASK) === FUTEX_WAIT) return 0;
  return op & FUTEX_CLOCK_REALTIME ? guest.handle.link.channels.clock() : (guest.monotonic?.() ?? performance.now());
}

/** A timeout has two fields of `fieldSize` bytes. */
export function sysFutex(
  guest: Guest,
  patience: Patience,
  fieldSize: number,
  address: number,
  op: number,
  value: number,
  timespec: SyscallArgument,
  other: number,
  third: number,
): Outcome {
  let fourth = waitsOnWord(op) ? Infinity : lowWord(timespec);
  if (waitsOnWord(op) && guest.unsigned(timespec) !== 0) {
    if (!guest.fetch(guest.unsigned(timespec), 2 * fieldSize)) return -EFAULT;
    fourth = guest.fetchedTime(fieldSize);
    if (Number.isNaN(fourth)) return -EINVAL;
    fourth -= originOf(guest, op);
  }
  const result = startFutex(guest.handle, patience, address, op, value, fourth, other, third);
  return result === ASLEEP ? guest.sleep(patience, fourth) : result;
}
