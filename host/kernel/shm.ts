// The four C calls of shared memory. Each returns -errno on failure.

import { IPC_INFO, IPC_SET, IPC_STAT, SHM_INFO, SHM_STAT, SHM_STAT_ANY } from '../../assembly/shared/constants.js';
import { EINVAL } from '../../assembly/shared/errno.js';
import { INDEX_OF_ID, StatBy, WHOLE_ID } from '../../assembly/shared/protocol.js';
import { highWord, isInt, isSize, isWord } from '../common/arguments.js';
import { isStat, statBy } from '../module/commands.js';
import { type Handle, refuse, refuseBuffer } from '../module/handle.js';
import { attach, detach } from '../module/hooks.js';
import { uidToSet } from './ipc-perm.js';
import {
  readShmLimits,
  readShmStat,
  readShmUsage,
  readWideFields,
  ShmidDs,
  ShmLimits,
  ShmUsage,
} from './shm-buffers.js';

export function shmget(handle: Handle, key: number, size: number, flags: number): number {
  if (!isWord(key) || !isSize(size) || !isWord(flags)) return refuse(handle, EINVAL);
  return handle.link.exports.shmget(handle.task, handle.serial, key | 0, size | 0, highWord(size), flags | 0);
}

export function shmat(handle: Handle, id: number, addr: number, flags: number): number {
  if (!isInt(id) || !isSize(addr) || !isWord(flags)) return refuse(handle, EINVAL);
  return attach(handle, id, addr | 0, highWord(addr), flags | 0);
}

export function shmdt(handle: Handle, addr: number): number {
  return isSize(addr) ? detach(handle, addr | 0, highWord(addr)) : refuse(handle, EINVAL);
}

function statInGeneral(handle: Handle, id: number, by: StatBy, buf: unknown): number {
  const { link, task, serial } = handle;
  const result = link.exports.shmStat(task, serial, id, by);
  if (result < 0) return result;
  if (!(buf instanceof ShmidDs)) return refuseBuffer(handle, 'buf', buf, 'ShmidDs');
  readShmStat(link.reply, buf);
  readWideFields(link.reply, buf);
  return result;
}

function set(handle: Handle, id: number, buf: unknown): number {
  if (!(buf instanceof ShmidDs)) return refuseBuffer(handle, 'buf', buf, 'ShmidDs');
  const perm = buf.shm_perm;
  return handle.link.exports.shmSet(handle.task, handle.serial, id, uidToSet(perm), perm.gid | 0, perm.mode | 0);
}

function usage(handle: Handle, buf: unknown): number {
  if (!(buf instanceof ShmUsage)) return refuseBuffer(handle, 'buf', buf, 'ShmUsage');
  const { link, task, serial } = handle;
  // A call that cannot take the lock needs no guard, which would cost a fifth of its time.
  let highest = link.raw.shmUsage(task, serial, 1);
  if (highest < 0) highest = link.exports.shmUsage(task, serial, 0);
  readShmUsage(link.reply, buf);
  return highest;
}

function limits(handle: Handle, buf: unknown): number {
  if (!(buf instanceof ShmLimits)) return refuseBuffer(handle, 'buf', buf, 'ShmLimits');
  const highest = handle.link.exports.shmLimits(handle.task, handle.serial);
  readShmLimits(handle.link.reply, buf);
  return highest;
}

/** Short, so that it is inlined into its caller. */
export function shmctl(handle: Handle, id: number, cmd: number, buf: unknown): number {
  if (typeof id !== 'number' || (id & 0x7fffffff) !== id) return refuse(handle, EINVAL);
  if ((cmd === IPC_STAT || cmd === SHM_STAT || cmd === SHM_STAT_ANY) && buf instanceof ShmidDs) {
    const { link } = handle;
    const found = link.statQuickly(handle.task, handle.serial, id, cmd === IPC_STAT ? WHOLE_ID : INDEX_OF_ID);
    if (found >= 0) {
      readShmStat(link.reply, buf);
      return cmd === IPC_STAT ? 0 : found;
    }
  }
  return control(handle, id, cmd, buf);
}

function control(handle: Handle, id: number, cmd: number, buf: unknown): number {
  if (isStat(cmd, SHM_STAT)) return statInGeneral(handle, id, statBy(cmd, SHM_STAT), buf);
  if (cmd === SHM_INFO) return usage(handle, buf);
  if (cmd === IPC_SET) return set(handle, id, buf);
  if (cmd === IPC_INFO) return limits(handle, buf);
  return isInt(cmd) ? handle.link.exports.shmControl(handle.task, handle.serial, id, cmd) : refuse(handle, EINVAL);
}
