// The files in /proc/sys/kernel. The host turns the text into numbers and back.

import { MAX_OBJECTS } from '../ipc/ids';
import { governorOf, setForceRemoval } from '../ipc/namespace';
import { capableOverIpc } from '../ipc/permissions';
import { EACCES, EINVAL } from '../shared/errno';
import { Capability, Sysctl } from '../shared/protocol';
import { addressOf } from '../store/layout';
import { intend, Operation } from '../sync/intent';
import { edit } from '../sync/journal';
import { Task } from '../task/task';
import { IdKind, INVALID_ID, toKernelId } from '../task/userns';
import { sweepOrphans } from './sweep';

/** shm_next_id is signed; the others are not. */
export function readSysctl(task: Task, name: Sysctl): u64 {
  const namespace = task.namespace;
  if (name == Sysctl.shmmax) return namespace.shmmax;
  if (name == Sysctl.shmall) return namespace.shmall;
  if (name == Sysctl.shmmni) return namespace.shmmni;
  if (name == Sysctl.shm_rmid_forced) return namespace.forceRemoval;
  return <i64>namespace.nextId;
}

/** The limits belong to the namespace's root user (the real root, if it has none), whatever capabilities anyone has. */
export function refuseSysctl(task: Task, name: Sysctl): i32 {
  const root = toKernelId(governorOf(task.namespace), IdKind.User, 0);
  const allowed =
    name == Sysctl.shm_next_id
      ? capableOverIpc(task, Capability.CheckpointRestore) || capableOverIpc(task, Capability.SysAdmin)
      : task.uid == (root == INVALID_ID ? 0 : root);
  return allowed ? 0 : EACCES;
}

function largestValue(name: Sysctl): u64 {
  if (name == Sysctl.shmmni) return MAX_OBJECTS;
  if (name == Sysctl.shm_rmid_forced) return 1;
  return name == Sysctl.shm_next_id ? i32.MAX_VALUE : u64.MAX_VALUE;
}

export function writeSysctl(task: Task, name: Sysctl, value: u64, negative: bool): i32 {
  const refusal = refuseSysctl(task, name);
  if (refusal) return -refusal;
  // The files that hold an int read "-0" as 0; the others take no sign at all.
  const signed = name != Sysctl.shmmax && name != Sysctl.shmall;
  if (value > largestValue(name) || (negative && !(signed && value == 0))) return -EINVAL;

  const namespace = edit(task.namespace);
  if (name == Sysctl.shmmax) namespace.shmmax = value;
  else if (name == Sysctl.shmall) namespace.shmall = value;
  else if (name == Sysctl.shmmni) namespace.shmmni = <u32>value;
  else if (name == Sysctl.shm_next_id) namespace.nextId = <i32>value;
  else {
    setForceRemoval(namespace, <u32>value);
    intend(Operation.SweepOrphans, 0, addressOf(namespace));
    sweepOrphans(namespace);
  }
  return 0;
}
