// The system calls of message queues. A message is a `long` type and then the text.

import { IPC_INFO, IPC_RMID, IPC_SET, MSG_COPY, MSG_INFO, MSG_STAT } from '../../assembly/shared/constants.js';
import { EFAULT, EINVAL } from '../../assembly/shared/errno.js';
import { ASLEEP, ObjectKind, Patience } from '../../assembly/shared/protocol.js';
import { lowWord } from '../common/arguments.js';
import { isStat, statBy } from '../module/commands.js';
import { staging } from '../module/parcel.js';
import { type Guest, type Outcome, type SyscallArgument, words } from './guest.js';
import { MSG_INFO_LAYOUT, type Structs } from './structs.js';

/** Up to here, a buffer is first read without asking whether msgmax allows so much. */
const SURELY_SMALL = 8192;

function fetchText(guest: Guest, pointer: number, length: number): boolean {
  const text = staging.prefix(Math.max(length, 0));
  const readable = guest.copy(pointer, text, false);
  guest.handle.link.channels.source = text;
  return readable;
}

/** Reads as much of a guest's buffer as a message can be, and returns an errno if that fails. */
function stageText(guest: Guest, pointer: number, size: number): number {
  const { link, task, serial } = guest.handle;
  if (size <= SURELY_SMALL && fetchText(guest, pointer, size)) return 0;
  return fetchText(guest, pointer, Math.min(size, link.exports.longestMessage(task, serial))) ? 0 : EFAULT;
}

export function sysMsgsnd(
  guest: Guest,
  patience: Patience,
  id: number,
  pointer: number,
  size: number,
  flags: number,
): Outcome {
  const { link, task, serial } = guest.handle;
  const typeSize = guest.convention.bits / 8;
  if (!guest.fetch(pointer, typeSize)) return -EFAULT;
  const low = words[0];
  const high = typeSize === 8 ? words[1] : low >> 31;
  const problem = stageText(guest, pointer + typeSize, size);
  // msgmax may have been raised since it was read.
  const incomplete = link.channels.source.length < size ? EINVAL : 0;
  const result = link.exports.msgsnd(task, serial, id, low, high, size, flags, problem || incomplete, patience);
  return result === ASLEEP ? guest.sleep(patience, Infinity) : result;
}

/** As on Linux, a message that cannot be stored is lost. */
function deliverMessage(guest: Guest, pointer: number, result: number): number {
  if (result < 0) return result;
  const typeSize = guest.convention.bits / 8;
  words[0] = guest.handle.link.reply[0];
  words[1] = guest.handle.link.reply[1];
  return guest.store(pointer, typeSize) && guest.copy(pointer + typeSize, staging.prefix(result), true)
    ? result
    : -EFAULT;
}

export function sysMsgrcv(
  guest: Guest,
  patience: Patience,
  id: number,
  pointer: number,
  size: number,
  type: SyscallArgument,
  flags: number,
): Outcome {
  const { link, task, serial } = guest.handle;
  const problem = flags & MSG_COPY ? stageText(guest, pointer, size) : 0;
  link.channels.target = staging;
  const result = link.exports.msgrcv(
    task,
    serial,
    id,
    lowWord(type),
    guest.signedHigh(type),
    size,
    flags,
    problem,
    patience,
  );
  if (result !== ASLEEP) return deliverMessage(guest, pointer, result);
  if (patience === Patience.Blocking) return deliverMessage(guest, pointer, link.sleepers.block(Infinity));
  return guest.whenAsleep({ finish: deliverMessage.bind(null, guest, pointer) });
}

export function sysMsgctl(guest: Guest, structs: Structs, id: number, command: number, pointer: number): number {
  if (id < 0) return -EINVAL;
  const { link, task, serial } = guest.handle;
  if (isStat(command, MSG_STAT)) {
    const result = link.exports.objectStat(task, serial, ObjectKind.msg, id, statBy(command, MSG_STAT));
    return guest.deliverStat(result, structs, structs.msgStat, pointer);
  }
  if (command === IPC_INFO || command === MSG_INFO)
    return guest.deliver(
      link.exports.objectInfo(task, serial, ObjectKind.msg, command === MSG_INFO),
      MSG_INFO_LAYOUT,
      pointer,
    );
  if (command === IPC_SET) return guest.setObject(ObjectKind.msg, id, structs.msgStat, pointer);
  return command === IPC_RMID ? link.exports.objectRemove(task, serial, ObjectKind.msg, id) : -EINVAL;
}
