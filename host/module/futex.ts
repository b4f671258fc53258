// futex(2), once its arguments are plain numbers. It returns -errno on failure.

import { FUTEX_CMD_MASK, FUTEX_WAIT, FUTEX_WAIT_BITSET, FUTEX_WAKE } from '../../assembly/shared/constants.js';
import { ASLEEP, Patience } from '../../assembly/shared/protocol.js';
import type { Handle } from './handle.js';

export function waitsOnWord(op: number): boolean {
  return (op & FUTEX_CMD_MASK) === FUTEX_WAIT || (op & FUTEX_CMD_MASK) === FUTEX_WAIT_BITSET;
}

/** `fourth` is the milliseconds that a wait may last, or else the second count. May return ASLEEP. */
export function startFutex(
  { link, task, serial }: Handle,
  patience: Patience,
  address: number,
  op: number,
  value: number,
  fourth: number,
  other: number,
  third: number,
): number {
  if (op === FUTEX_WAKE && link.raw.hasNoWaiter(task, serial, address)) return 0;
  return link.exports.futex(
    task,
    serial,
    address,
    op,
    value,
    fourth | 0,
    other,
    third,
    fourth > 0 ? patience : Patience.None,
  );
}

/** Blocks the thread while it sleeps. */
export function blockOnFutex(
  handle: Handle,
  address: number,
  op: number,
  value: number,
  fourth: number,
  other = 0,
  third = 0,
): number {
  const result = startFutex(handle, Patience.Blocking, address, op, value, fourth, other, third);
  return result === ASLEEP ? handle.link.sleepers.block(fourth) : result;
}
