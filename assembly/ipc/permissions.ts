// Who may do what to an object.

import { Capability } from '../shared/protocol';
import { capableIn, inGroup } from '../task/credentials';
import { Task } from '../task/task';
import { governorOf } from './namespace';
import { IpcObject } from './object';

export const MAY_READ: u32 = 4;
export const MAY_WRITE: u32 = 2;
export const MAY_EXECUTE: u32 = 1;
export const PERMISSION_BITS: u32 = 0o777;

/** @inline */
export function isOwner(task: Task, object: IpcObject): bool {
  return task.uid == object.uid || task.uid == object.cuid;
}

/** Whether `task` holds a capability over its IPC namespace. */
export function capableOverIpc(task: Task, capability: Capability): bool {
  return capableIn(task, governorOf(task.namespace), capability);
}

/** One class of the mode applies, with no falling through to the next. @inline */
export function mayAccess(task: Task, object: IpcObject, wanted: u32): bool {
  let granted = object.mode;
  if (isOwner(task, object)) granted >>= 6;
  else if (inGroup(task, object.gid) || inGroup(task, object.cgid)) granted >>= 3;
  return (wanted & ~granted) == 0 || capableOverIpc(task, Capability.IpcOwner);
}

/** The access that a get call's flags ask for: a bit in any class counts. @inline */
export function accessRequestedBy(flags: i32): u32 {
  return ((flags >> 6) | (flags >> 3) | flags) & 7;
}

/** For IPC_SET and IPC_RMID. @inline */
export function mayAdminister(task: Task, object: IpcObject): bool {
  return isOwner(task, object) || capableOverIpc(task, Capability.SysAdmin);
}
