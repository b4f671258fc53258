// The C calls of message queues. Each returns -errno on failure.

import { IPC_INFO, IPC_RMID, IPC_SET, MSG_INFO, MSG_STAT } from '../../assembly/shared/constants.js';
import { EINTR, EINVAL } from '../../assembly/shared/errno.js';
import { ASLEEP, ObjectKind, Patience } from '../../assembly/shared/protocol.js';
import { highWord, isBytes, isInt, isLong, isSize, isWord, lowWord } from '../common/arguments.js';
import { isStat, statBy } from '../module/commands.js';
import { type Handle, refuse, refuseBuffer } from '../module/handle.js';
import type { Parcel } from '../module/parcel.js';
import { uidToSet } from './ipc-perm.js';
import { MsgBuf, MsgInfo, MsqidDs, readMsgInfo, readMsgStat, readType } from './msg-buffers.js';
import { type AbortOptions, isAborted } from './sleeping.js';

export function msgget(handle: Handle, key: number, flags: number): number {
  if (!isWord(key) || !isWord(flags)) return refuse(handle, EINVAL);
  return handle.link.exports.msgget(handle.task, handle.serial, key | 0, flags | 0);
}

export function startSend(
  handle: Handle,
  id: number,
  type: number | bigint,
  bytes: Uint8Array,
  flags: number,
  patience: Patience,
): number {
  if (!isBytes(bytes)) return refuseBuffer(handle, 'bytes', bytes, 'Uint8Array');
  if (!isInt(id) || !isLong(type) || !isWord(flags)) return refuse(handle, EINVAL);
  const { link, task, serial } = handle;
  link.channels.source = bytes;
  return link.exports.msgsnd(task, serial, id, lowWord(type), highWord(type), bytes.length, flags | 0, 0, patience);
}

export function msgsnd(handle: Handle, id: number, type: number | bigint, bytes: Uint8Array, flags: number): number {
  const result = startSend(handle, id, type, bytes, flags, Patience.Blocking);
  return result === ASLEEP ? handle.link.sleepers.block(Infinity) : result;
}

export async function msgsndAsync(
  handle: Handle,
  id: number,
  type: number | bigint,
  bytes: Uint8Array,
  flags: number,
  options: AbortOptions,
): Promise<number> {
  if (isAborted('msgsndAsync', options, ['signal'])) return refuse(handle, EINTR);
  const result = startSend(handle, id, type, bytes, flags, Patience.Asynchronous);
  return result === ASLEEP ? await handle.link.sleepers.promise({ signal: options.signal }) : result;
}

/** The type of the message that it receives is left in the reply area. */
export function startReceive(
  handle: Handle,
  id: number,
  target: Parcel,
  size: number,
  type: number | bigint,
  flags: number,
  patience: Patience,
): number {
  if (!isInt(id) || !isLong(type) || !isWord(flags)) return refuse(handle, EINVAL);
  const { link, task, serial } = handle;
  link.channels.target = target;
  return link.exports.msgrcv(task, serial, id, lowWord(type), highWord(type), size, flags | 0, 0, patience);
}

function withType({ link }: Handle, buf: MsgBuf, result: number): number {
  if (result >= 0) buf.mtype = readType(link.reply);
  return result;
}

export function msgrcv(handle: Handle, id: number, buf: MsgBuf, type: number | bigint, flags: number): number {
  if (!(buf instanceof MsgBuf)) return refuseBuffer(handle, 'buf', buf, 'MsgBuf');
  const result = startReceive(handle, id, buf.parcel, buf.mtext.length, type, flags, Patience.Blocking);
  return withType(handle, buf, result === ASLEEP ? handle.link.sleepers.block(Infinity, buf.parcel) : result);
}

export async function msgrcvAsync(
  handle: Handle,
  id: number,
  buf: MsgBuf,
  type: number | bigint,
  flags: number,
  options: AbortOptions,
): Promise<number> {
  if (!(buf instanceof MsgBuf)) return refuseBuffer(handle, 'buf', buf, 'MsgBuf');
  if (isAborted('msgrcvAsync', options, ['signal'])) return refuse(handle, EINTR);
  const finish = (result: number): number => withType(handle, buf, result);
  const result = startReceive(handle, id, buf.parcel, buf.mtext.length, type, flags, Patience.Asynchronous);
  return result === ASLEEP
    ? await handle.link.sleepers.promise({ signal: options.signal, target: buf.parcel, finish })
    : finish(result);
}

export function msgctl(handle: Handle, id: number, cmd: number, buf: unknown): number {
  if (!isInt(id) || !isInt(cmd) || id < 0) return refuse(handle, EINVAL);
  const { link, task, serial } = handle;
  if (isStat(cmd, MSG_STAT)) {
    const result = link.exports.objectStat(task, serial, ObjectKind.msg, id, statBy(cmd, MSG_STAT));
    if (result < 0) return result;
    if (!(buf instanceof MsqidDs)) return refuseBuffer(handle, 'buf', buf, 'MsqidDs');
    readMsgStat(link.reply, buf);
    return result;
  }
  if (cmd === IPC_INFO || cmd === MSG_INFO) {
    if (!(buf instanceof MsgInfo)) return refuseBuffer(handle, 'buf', buf, 'MsgInfo');
    const highest = link.exports.objectInfo(task, serial, ObjectKind.msg, cmd === MSG_INFO);
    readMsgInfo(link.reply, buf);
    return highest;
  }
  if (cmd === IPC_RMID) return link.exports.objectRemove(task, serial, ObjectKind.msg, id);
  if (cmd !== IPC_SET) return refuse(handle, EINVAL);
  if (!(buf instanceof MsqidDs)) return refuseBuffer(handle, 'buf', buf, 'MsqidDs');
  const { msg_perm: perm, msg_qbytes: capacity } = buf;
  if (!isSize(capacity)) return refuse(handle, EINVAL);
  return link.exports.objectSet(
    task,
    serial,
    ObjectKind.msg,
    id,
    uidToSet(perm),
    perm.gid | 0,
    perm.mode | 0,
    capacity | 0,
  );
}
