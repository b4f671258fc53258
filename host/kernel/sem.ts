// The C calls of semaphores. Each returns -errno on failure.

import {
  GETALL,
  IPC_INFO,
  IPC_RMID,
  IPC_SET,
  SEM_INFO,
  SEM_STAT,
  SETALL,
  SETVAL,
} from '../../assembly/shared/constants.js';
import { EINTR, EINVAL } from '../../assembly/shared/errno.js';
import { ASLEEP, MAX_OPERATIONS, ObjectKind, Patience, SEMBUF_SIZE } from '../../assembly/shared/protocol.js';
import { isInt, isUint16Array, isWord, wrongType } from '../common/arguments.js';
import { isStat, statBy } from '../module/commands.js';
import { type Handle, refuse, refuseBuffer } from '../module/handle.js';
import { staging } from '../module/parcel.js';
import { uidToSet } from './ipc-perm.js';
import { readSemInfo, readSemStat, type Sembuf, SemidDs, SemInfo } from './sem-buffers.js';
import { isAborted, type TimeoutOptions } from './sleeping.js';

export function semget(handle: Handle, key: number, nsems: number, flags: number): number {
  if (!isWord(key) || !isInt(nsems) || !isWord(flags)) return refuse(handle, EINVAL);
  return handle.link.exports.semget(handle.task, handle.serial, key | 0, nsems, flags | 0);
}

/** Whether `struct sembuf` could hold these. */
function fitsSembuf(number: number, amount: number, flags: number): boolean {
  return (
    isInt(number) &&
    isInt(amount) &&
    isInt(flags) &&
    ((number | flags) & ~0xffff) === 0 &&
    (amount << 16) >> 16 === amount
  );
}

/** Writes the operations to `staging`, and returns an errno if one of them cannot be. */
function stageOperations(ops: readonly Sembuf[]): number {
  const { view } = staging;
  for (let i = 0; i < ops.length && i < MAX_OPERATIONS; i++) {
    if (typeof ops[i] !== 'object' || ops[i] === null) return EINVAL;
    const { sem_num, sem_op, sem_flg = 0 } = ops[i];
    if (!fitsSembuf(sem_num, sem_op, sem_flg)) return EINVAL;
    view.setUint16(i * SEMBUF_SIZE, sem_num, true);
    view.setInt16(i * SEMBUF_SIZE + 2, sem_op, true);
    view.setUint16(i * SEMBUF_SIZE + 4, sem_flg, true);
  }
  return 0;
}

function startMany(handle: Handle, id: number, ops: readonly Sembuf[], timeout: number, patience: Patience): number {
  if (!Array.isArray(ops)) return refuseBuffer(handle, 'ops', ops, 'list of operations');
  const { link, task, serial } = handle;
  const problem = stageOperations(ops) || (isInt(id) && typeof timeout === 'number' && timeout >= 0 ? 0 : EINVAL);
  link.channels.source = staging.prefix(Math.min(ops.length, MAX_OPERATIONS) * SEMBUF_SIZE);
  return link.exports.semop(
    task,
    serial,
    problem ? -1 : id,
    ops.length,
    problem,
    timeout === 0 ? Patience.None : patience,
  );
}

function start(handle: Handle, id: number, ops: readonly Sembuf[], timeout: number, patience: Patience): number {
  const only = Array.isArray(ops) && ops.length === 1 ? (ops[0] as Sembuf | undefined) : undefined;
  if (only && isInt(id) && typeof timeout === 'number' && timeout > 0) {
    const { sem_num, sem_op, sem_flg = 0 } = only;
    if (fitsSembuf(sem_num, sem_op, sem_flg))
      return handle.link.exports.semopOne(handle.task, handle.serial, id, sem_num, sem_op, sem_flg, patience);
  }
  return startMany(handle, id, ops, timeout, patience);
}

export function semtimedop(handle: Handle, id: number, ops: readonly Sembuf[], timeout: number): number {
  const result = start(handle, id, ops, timeout, Patience.Blocking);
  return result === ASLEEP ? handle.link.sleepers.block(timeout) : result;
}

export async function semopAsync(
  handle: Handle,
  id: number,
  ops: readonly Sembuf[],
  options: TimeoutOptions,
): Promise<number> {
  if (isAborted('semopAsync', options, ['timeout', 'signal'])) return refuse(handle, EINTR);
  const timeout = options.timeout ?? Infinity;
  const result = start(handle, id, ops, timeout, Patience.Asynchronous);
  return result === ASLEEP ? await handle.link.sleepers.promise({ timeout, signal: options.signal }) : result;
}

function allValues(handle: Handle, id: number, cmd: number, values: unknown): number {
  const given = isUint16Array(values);
  if (!given && values !== null && values !== undefined)
    throw wrongType('arg', 'a Uint16Array for this command', values);
  const { link, task, serial } = handle;
  const length = given ? values.length : 0;
  link.channels.source = staging.prefix(2 * length);
  link.channels.target = staging;
  for (let i = 0; given && i < length; i++) staging.view.setUint16(2 * i, values[i], true);
  const result = link.exports.semValues(task, serial, id, 0, cmd, length);
  for (let i = 0; given && cmd === GETALL && i < length; i++) values[i] = staging.view.getUint16(2 * i, true);
  return result;
}

export function semctl(handle: Handle, id: number, semnum: number, cmd: number, arg: unknown): number {
  if (!isInt(id) || !isInt(semnum) || !isInt(cmd) || id < 0) return refuse(handle, EINVAL);
  const { link, task, serial } = handle;
  if (isStat(cmd, SEM_STAT)) {
    const result = link.exports.objectStat(task, serial, ObjectKind.sem, id, statBy(cmd, SEM_STAT));
    if (result < 0) return result;
    if (!(arg instanceof SemidDs)) return refuseBuffer(handle, 'arg', arg, 'SemidDs');
    readSemStat(link.reply, arg);
    return result;
  }
  switch (cmd) {
    case IPC_INFO:
    case SEM_INFO: {
      if (!(arg instanceof SemInfo)) return refuseBuffer(handle, 'arg', arg, 'SemInfo');
      const highest = link.exports.objectInfo(task, serial, ObjectKind.sem, cmd === SEM_INFO);
      readSemInfo(link.reply, arg);
      return highest;
    }
    case IPC_SET: {
      if (!(arg instanceof SemidDs)) return refuseBuffer(handle, 'arg', arg, 'SemidDs');
      const perm = arg.sem_perm;
      return link.exports.objectSet(task, serial, ObjectKind.sem, id, uidToSet(perm), perm.gid | 0, perm.mode | 0, 0);
    }
    case IPC_RMID:
      return link.exports.objectRemove(task, serial, ObjectKind.sem, id);
    case GETALL:
    case SETALL:
      return allValues(handle, id, cmd, arg);
    case SETVAL:
      return isWord(arg) ? link.exports.semValues(task, serial, id, semnum, cmd, arg | 0) : refuse(handle, EINVAL);
    default:
      return link.exports.semValues(task, serial, id, semnum, cmd, 0);
  }
}
