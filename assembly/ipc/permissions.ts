// Who may do what to an object.

import { Capability } from '../shared/protocol';
import { capableIn, Credentials, inGroup } from '../user/credentials';
import { IdKind, INVALID_ID, toKernelId } from '../user/idmaps';
import { governorOf } from './namespace';
import { IdTable, IpcObject, tableOf } from './records';

export const MAY_READ: u32 = 4;
export const MAY_WRITE: u32 = 2;
export const MAY_EXECUTE: u32 = 1;
export const PERMISSION_BITS: u32 = 0o777;

/** @inline */
export function isOwner(who: Credentials, object: IpcObject): bool {
  return who.uid == object.uid || who.uid == object.cuid;
}

/** Whether `who` holds a capability over the IPC namespace of `table`. */
export function capableOver(who: Credentials, table: IdTable, capability: Capability): bool {
  return capableIn(who, governorOf(table.namespace), capability);
}

/** One class of the mode applies, with no falling through to the next. @inline */
export function modeAllows(who: Credentials, object: IpcObject, wanted: u32): bool {
  let granted = object.mode;
  if (isOwner(who, object)) granted >>= 6;
  else if (inGroup(who, object.gid) || inGroup(who, object.cgid)) granted >>= 3;
  return (wanted & ~granted) == 0;
}

/** @inline */
export function mayAccess(who: Credentials, object: IpcObject, wanted: u32): bool {
  return modeAllows(who, object, wanted) || capableOver(who, tableOf(object), Capability.IpcOwner);
}

/** The access that a get call's flags ask for: a bit in any class counts. @inline */
export function accessRequestedBy(flags: i32): u32 {
  return ((flags >> 6) | (flags >> 3) | flags) & 7;
}

/** For IPC_SET and IPC_RMID. @inline */
export function mayAdminister(who: Credentials, object: IpcObject): bool {
  return isOwner(who, object) || capableOver(who, tableOf(object), Capability.SysAdmin);
}

/** A limit belongs to the namespace's root user (the real root, if it has none), whatever capabilities anyone has. */
export function maySetLimits(who: Credentials, table: IdTable): bool {
  const root = toKernelId(governorOf(table.namespace), IdKind.User, 0);
  return who.uid == (root == INVALID_ID ? 0 : root);
}

export function maySetNextId(who: Credentials, table: IdTable): bool {
  return capableOver(who, table, Capability.CheckpointRestore) || capableOver(who, table, Capability.SysAdmin);
}
