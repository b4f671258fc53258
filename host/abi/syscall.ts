// From a system call's number and registers to the function that serves it.

import { IPC_64 } from '../../assembly/shared/constants.js';
import { EINVAL, ENOSYS } from '../../assembly/shared/errno.js';
import { attach, detach } from '../module/hooks.js';
import { type Guest, low, type SyscallArgument } from './guest.js';
import { type Structs, STRUCTS_32, STRUCTS_OLD } from './layouts.js';
import { sysShmatInto, sysShmctl, sysShmget } from './shm.js';

// The calls of the `ipc` multiplexer.
const IPC_SHMAT = 21;
const IPC_SHMDT = 22;
const IPC_SHMGET = 23;
const IPC_SHMCTL = 24;

function isRegister(value: unknown): boolean {
  return typeof value === 'bigint' || Number.isInteger(value);
}

/** For an entry point that reads IPC_64, and uses the old structs without it. */
function structsFor(command: number): Structs {
  return command & IPC_64 ? STRUCTS_32 : STRUCTS_OLD;
}

function multiplex(guest: Guest, call: number, first: number, second: number, third: number, pointer: number): number {
  switch (call & 0xffff) {
    case IPC_SHMGET:
      return sysShmget(guest, first, second, third);
    case IPC_SHMCTL:
      return sysShmctl(guest, structsFor(second), first, second & ~IPC_64, pointer >>> 0);
    case IPC_SHMDT:
      return detach(guest.handle, pointer, 0);
    case IPC_SHMAT:
      return call >>> 16 === 1 ? -EINVAL : sysShmatInto(guest, first, pointer, second, third >>> 0);
    default:
      return -ENOSYS;
  }
}

export function dispatch(
  guest: Guest,
  nr: SyscallArgument,
  a: SyscallArgument,
  b: SyscallArgument,
  c: SyscallArgument,
  d: SyscallArgument,
  e: SyscallArgument,
): number {
  const { convention } = guest;
  if (!isRegister(nr) || (convention.wholeNumber && guest.high(nr) !== 0)) return -ENOSYS;
  if (!isRegister(a) || !isRegister(b) || !isRegister(c)) return -EINVAL;
  const number = low(nr);
  if (number === convention.shmctl) {
    const command = low(b);
    const structs = convention.readsVersion ? structsFor(command) : guest.structs;
    return sysShmctl(guest, structs, low(a), convention.readsVersion ? command & ~IPC_64 : command, guest.unsigned(c));
  }
  if (number === convention.shmget) return sysShmget(guest, low(a), b, low(c));
  if (number === convention.shmat) return attach(guest.handle, low(a), low(b), guest.high(b), low(c));
  if (number === convention.shmdt) return detach(guest.handle, low(a), guest.high(a));
  if (number !== convention.ipc) return -ENOSYS;
  return isRegister(d) && isRegister(e) ? multiplex(guest, low(a), low(b), low(c), low(d), low(e)) : -EINVAL;
}
