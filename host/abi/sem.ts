// The system calls of semaphores.

import { GETALL, IPC_INFO, IPC_RMID, IPC_SET, SEM_INFO, SEM_STAT, SETALL } from '../../assembly/shared/constants.js';
import { EFAULT, EINVAL } from '../../assembly/shared/errno.js';
import { ASLEEP, MAX_OPERATIONS, ObjectKind, Patience, SEMBUF_SIZE } from '../../assembly/shared/protocol.js';
import { lowWord } from '../common/arguments.js';
import { isStat, statBy } from '../module/commands.js';
import { staging } from '../module/parcel.js';
import type { Guest, Outcome, SyscallArgument } from './guest.js';
import { SEM_INFO_LAYOUT, type Structs } from './structs.js';

/** `timespec` points to two fields of `fieldSize` bytes, or is null. */
export function sysSemop(
  guest: Guest,
  patience: Patience,
  id: number,
  pointer: number,
  count: number,
  timespec = 0,
  fieldSize = 8,
): Outcome {
  const { link, task, serial } = guest.handle;
  if (timespec && !guest.fetch(timespec, 2 * fieldSize)) return -EFAULT;
  const timeout = timespec ? guest.fetchedTime(fieldSize) : Infinity;
  const operations = staging.prefix(count >>> 0 > MAX_OPERATIONS ? 0 : count * SEMBUF_SIZE);
  const problem = !guest.copy(pointer, operations, false) ? EFAULT : Number.isNaN(timeout) ? EINVAL : 0;
  const waits = timeout === 0 ? Patience.None : patience;
  const { view } = staging;
  link.channels.source = operations;
  const result =
    count === 1 && !problem
      ? link.exports.semopOne(
          task,
          serial,
          id,
          view.getUint16(0, true),
          view.getInt16(2, true),
          view.getUint16(4, true),
          waits,
        )
      : link.exports.semop(task, serial, id, count, problem, waits);
  return result === ASLEEP ? guest.sleep(patience, timeout) : result;
}

/** GETALL and SETALL. A first try with no room gives the errors that come before EFAULT, and the size of the set. */
function allValues(guest: Guest, id: number, command: number, pointer: number): number {
  const { link, task, serial } = guest.handle;
  const refusal = link.exports.semValues(task, serial, id, 0, command, 0);
  if (refusal !== -EFAULT) return refusal;
  const values = staging.prefix(2 * link.reply[0]);
  if (command === SETALL && !guest.copy(pointer, values, false)) return -EFAULT;
  link.channels.source = values;
  link.channels.target = staging;
  const result = link.exports.semValues(task, serial, id, 0, command, values.length / 2);
  return result < 0 || command === SETALL || guest.copy(pointer, values, true) ? result : -EFAULT;
}

export function sysSemctl(
  guest: Guest,
  structs: Structs,
  id: number,
  number: number,
  command: number,
  argument: SyscallArgument,
): number {
  if (id < 0) return -EINVAL;
  const { link, task, serial } = guest.handle;
  const pointer = guest.unsigned(argument);
  if (isStat(command, SEM_STAT)) {
    const result = link.exports.objectStat(task, serial, ObjectKind.sem, id, statBy(command, SEM_STAT));
    return guest.deliverStat(result, structs, structs.semStat, pointer);
  }
  if (command === IPC_INFO || command === SEM_INFO)
    return guest.deliver(
      link.exports.objectInfo(task, serial, ObjectKind.sem, command === SEM_INFO),
      SEM_INFO_LAYOUT,
      pointer,
    );
  if (command === IPC_SET) return guest.setObject(ObjectKind.sem, id, structs.semStat, pointer);
  if (command === IPC_RMID) return link.exports.objectRemove(task, serial, ObjectKind.sem, id);
  if (command === GETALL || command === SETALL) return allValues(guest, id, command, pointer);
  return link.exports.semValues(task, serial, id, number, command, lowWord(argument));
}
