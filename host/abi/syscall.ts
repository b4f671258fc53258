// From a system call's number and registers to the function that serves it.

import { IPC_64 } from '../../assembly/shared/constants.js';
import { EINVAL, ENOSYS } from '../../assembly/shared/errno.js';
import type { Patience } from '../../assembly/shared/protocol.js';
import { isRegister, lowWord } from '../common/arguments.js';
import { attach, detach } from '../module/hooks.js';
import { isSyscallIn, syscallNumber } from './abis.js';
import type { Guest, Outcome, SyscallArgument } from './guest.js';
import { sysMsgctl, sysMsgrcv, sysMsgsnd } from './msg.js';
import { multiplex } from './multiplexer.js';
import { sysSemctl, sysSemop } from './sem.js';
import { sysShmctl, sysShmget } from './shm.js';
import { type Structs, structsFor } from './structs.js';

function structsOf(guest: Guest, command: SyscallArgument): Structs {
  return guest.convention.readsVersion ? structsFor(lowWord(command)) : guest.structs;
}

function commandOf(guest: Guest, command: SyscallArgument): number {
  return guest.convention.readsVersion ? lowWord(command) & ~IPC_64 : lowWord(command);
}

/** All but shmctl, which `dispatch` keeps short enough to be inlined. */
function dispatchOthers(
  guest: Guest,
  patience: Patience,
  number: number,
  a: SyscallArgument,
  b: SyscallArgument,
  c: SyscallArgument,
  d: SyscallArgument,
  e: SyscallArgument,
  f: SyscallArgument,
): Outcome {
  const { convention: numbers, handle } = guest;
  const first = lowWord(a);
  switch (number) {
    case numbers.shmget:
      return sysShmget(guest, first, b, lowWord(c));
    case numbers.shmat:
      return attach(handle, first, lowWord(b), guest.high(b), lowWord(c));
    case numbers.shmdt:
      return detach(handle, first, guest.high(a));
    case numbers.semop:
      return sysSemop(guest, patience, first, guest.unsigned(b), lowWord(c));
    case numbers.msgget:
      return handle.link.exports.msgget(handle.task, handle.serial, first, lowWord(b));
    case numbers.semget:
      return handle.link.exports.semget(handle.task, handle.serial, first, lowWord(b), lowWord(c));
    case numbers.msgctl:
      return sysMsgctl(guest, structsOf(guest, b), first, commandOf(guest, b), guest.unsigned(c));
  }
  if (!isSyscallIn(numbers, number)) return -ENOSYS;
  if (!isRegister(d) || !isRegister(e) || !isRegister(f)) return -EINVAL;
  switch (number) {
    case numbers.semtimedop:
    case numbers.semtimedop_time32:
      return sysSemop(
        guest,
        patience,
        first,
        guest.unsigned(b),
        lowWord(c),
        guest.unsigned(d),
        number === numbers.semtimedop ? 8 : 4,
      );
    case numbers.semctl:
      return sysSemctl(guest, structsOf(guest, c), first, lowWord(b), commandOf(guest, c), d);
    case numbers.msgsnd:
      return sysMsgsnd(guest, patience, first, guest.unsigned(b), guest.signed(c), lowWord(d));
    case numbers.msgrcv:
      return sysMsgrcv(guest, patience, first, guest.unsigned(b), guest.signed(c), d, lowWord(e));
    default:
      return multiplex(guest, patience, first, lowWord(b), lowWord(c), lowWord(d), lowWord(e) >>> 0, lowWord(f));
  }
}

export function dispatch(
  guest: Guest,
  patience: Patience,
  nr: SyscallArgument,
  a: SyscallArgument,
  b: SyscallArgument,
  c: SyscallArgument,
  d: SyscallArgument,
  e: SyscallArgument,
  f: SyscallArgument,
): Outcome {
  const number = syscallNumber(guest.convention, nr);
  if (number < 0) return -ENOSYS;
  if (!isRegister(a) || !isRegister(b) || !isRegister(c)) return -EINVAL;
  if (number !== guest.convention.shmctl) return dispatchOthers(guest, patience, number, a, b, c, d, e, f);
  return sysShmctl(guest, structsOf(guest, b), lowWord(a), commandOf(guest, b), guest.unsigned(c));
}
