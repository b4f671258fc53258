// i386's `ipc` system call, which stands for all the others. Its ctl commands read IPC_64.

import { IPC_64 } from '../../assembly/shared/constants.js';
import { EFAULT, EINVAL, ENOSYS } from '../../assembly/shared/errno.js';
import type { Patience } from '../../assembly/shared/protocol.js';
import { detach } from '../module/hooks.js';
import { type Guest, type Outcome, words } from './guest.js';
import { sysMsgctl, sysMsgrcv, sysMsgsnd } from './msg.js';
import { sysSemctl, sysSemop } from './sem.js';
import { sysShmatInto, sysShmctl, sysShmget } from './shm.js';
import { structsFor } from './structs.js';

enum Call {
  semop = 1,
  semget = 2,
  semctl = 3,
  semtimedop = 4,
  msgsnd = 11,
  msgrcv = 12,
  msgget = 13,
  msgctl = 14,
  shmat = 21,
  shmdt = 22,
  shmget = 23,
  shmctl = 24,
}

export function multiplex(
  guest: Guest,
  patience: Patience,
  call: number,
  first: number,
  second: number,
  third: number,
  pointer: number,
  fifth: number,
): Outcome {
  const { link, task, serial } = guest.handle;
  const version = call >>> 16;
  switch (call & 0xffff) {
    case Call.semop:
      return sysSemop(guest, patience, first, pointer, second);
    case Call.semtimedop:
      return sysSemop(guest, patience, first, pointer, second, fifth >>> 0, 4);
    case Call.semget:
      return link.exports.semget(task, serial, first, second, third);
    case Call.semctl:
      if (pointer === 0) return -EINVAL;
      return guest.fetch(pointer, 4)
        ? sysSemctl(guest, structsFor(third), first, second, third & ~IPC_64, words[0])
        : -EFAULT;
    case Call.msgsnd:
      return sysMsgsnd(guest, patience, first, pointer, second, third);
    case Call.msgrcv:
      if (version !== 0) return sysMsgrcv(guest, patience, first, pointer, second, fifth, third);
      if (pointer === 0) return -EINVAL;
      return guest.fetch(pointer, 8)
        ? sysMsgrcv(guest, patience, first, words[0] >>> 0, second, words[1], third)
        : -EFAULT;
    case Call.msgget:
      return link.exports.msgget(task, serial, first, second);
    case Call.msgctl:
      return sysMsgctl(guest, structsFor(second), first, second & ~IPC_64, pointer);
    case Call.shmat:
      return version === 1 ? -EINVAL : sysShmatInto(guest, first, pointer, second, third >>> 0);
    case Call.shmdt:
      return detach(guest.handle, pointer, 0);
    case Call.shmget:
      return sysShmget(guest, first, second, third);
    case Call.shmctl:
      return sysShmctl(guest, structsFor(second), first, second & ~IPC_64, pointer);
    default:
      return -ENOSYS;
  }
}
