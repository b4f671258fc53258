// Shared memory's system calls.

import { IPC_INFO, IPC_SET, IPC_STAT, SHM_INFO, SHM_STAT, SHM_STAT_ANY } from '../../assembly/shared/constants.js';
import { EFAULT, EINVAL } from '../../assembly/shared/errno.js';
import { INDEX_OF_ID, STAT_GID, STAT_MODE, STAT_UID, StatBy, WHOLE_ID } from '../../assembly/shared/protocol.js';
import { lowWord } from '../common/arguments.js';
import { statBy } from '../module/commands.js';
import { attach } from '../module/hooks.js';
import { type Guest, type SyscallArgument, words } from './guest.js';
import { decodeField } from './layouts.js';
import type { Structs } from './structs.js';

export function sysShmget(guest: Guest, key: number, size: SyscallArgument, flags: number): number {
  const { link, task, serial } = guest.handle;
  return link.exports.shmget(task, serial, key, lowWord(size), guest.high(size), flags);
}

/** The multiplexer's shmat. As in Linux, the segment stays attached if its address cannot be handed back. */
export function sysShmatInto(guest: Guest, id: number, address: number, flags: number, pointer: number): number {
  const attached = attach(guest.handle, id, address, 0, flags);
  if (attached < 0) return attached;
  words[0] = attached;
  return guest.store(pointer, 4) ? 0 : -EFAULT;
}

function stat(guest: Guest, structs: Structs, id: number, by: StatBy, pointer: number): number {
  const { link, task, serial } = guest.handle;
  const layout = structs.shmStat;
  if (!layout.fields && guest.holdsWideStat(pointer)) {
    const found = link.exports.shmStatQuicklyInto(task, serial, id, by === StatBy.Id ? WHOLE_ID : INDEX_OF_ID, pointer);
    if (found >= 0) {
      guest.deliverWideStat(pointer);
      return by === StatBy.Id ? 0 : found;
    }
  }
  return guest.deliverStat(link.exports.shmStat(task, serial, id, by), structs, layout, pointer);
}

export function sysShmctl(guest: Guest, structs: Structs, id: number, command: number, pointer: number): number {
  if (id < 0) return -EINVAL;
  if (command === IPC_STAT || command === SHM_STAT || command === SHM_STAT_ANY)
    return stat(guest, structs, id, statBy(command, SHM_STAT), pointer);
  return control(guest, structs, id, command, pointer);
}

function control(guest: Guest, structs: Structs, id: number, command: number, pointer: number): number {
  const { link, task, serial } = guest.handle;
  if (command === IPC_INFO) return guest.deliver(link.exports.shmLimits(task, serial), structs.shmLimits, pointer);
  if (command === SHM_INFO) return guest.deliver(link.exports.shmUsage(task, serial, 0), structs.shmUsage, pointer);
  if (command !== IPC_SET) return link.exports.shmControl(task, serial, id, command);
  const layout = structs.shmStat;
  if (!guest.fetch(pointer, layout.size)) return -EFAULT;
  const uid = decodeField(layout, words, STAT_UID);
  const gid = decodeField(layout, words, STAT_GID);
  return link.exports.shmSet(task, serial, id, uid, gid, decodeField(layout, words, STAT_MODE));
}
