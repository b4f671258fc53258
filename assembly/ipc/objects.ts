// What the get and ctl calls of every kind have in common. A function that returns an i32 returns 0 or -errno.

import { allocateRecord, freeBlock } from '../mm/blocks';
import { IPC_CREAT, IPC_EXCL, IPC_PRIVATE } from '../shared/constants';
import { EACCES, EEXIST, EINVAL, ENOMEM, ENOSPC, EPERM } from '../shared/errno';
import { edit, rollBack } from '../store/journal';
import { addressOf } from '../store/layout';
import { Credentials } from '../user/credentials';
import { IdKind, INVALID_ID, toKernelId } from '../user/idmaps';
import { addId, chooseId, indexOf, missingIdError, removeId, trimDirectory } from './directory';
import { addKey, removeKey } from './keys';
import { accessRequestedBy, mayAccess, mayAdminister, PERMISSION_BITS } from './permissions';
import { IdTable, IpcObject, tableOf } from './records';

/** What a get call makes of a key that exists. `fits` says whether the object is as large as was asked. @inline */
export function openObject(who: Credentials, object: IpcObject, flags: i32, fits: bool): i32 {
  if (flags & IPC_CREAT && flags & IPC_EXCL) return -EEXIST;
  if (!fits) return -EINVAL;
  return mayAccess(who, object, accessRequestedBy(flags)) ? object.id : -EACCES;
}

/** Preconditions: `table` and `object` are being edited; the id and the key are free; the id has a leaf. @inline */
export function addObject(table: IdTable, object: IpcObject, id: i32, key: i32): void {
  object.table = table;
  object.id = id;
  object.key = key;
  addId(object);
  addKey(object);
}

/** Precondition: `object` is being edited. @inline */
export function setCreator(object: IpcObject, who: Credentials, flags: i32): void {
  object.uid = object.cuid = who.uid;
  object.gid = object.cgid = who.gid;
  object.mode = flags & PERMISSION_BITS;
}

/** Preconditions: `object` and its table are being edited. @inline */
export function removeObject(object: IpcObject): void {
  removeKey(object);
  removeId(object);
  object.table = null;
}

/** Whether `who` may remove or change what `objectWithId` found. @inline */
export function refuseControl(who: Credentials, table: IdTable, id: i32, object: IpcObject | null): i32 {
  if (!object) return -missingIdError(table, id);
  return mayAdminister(who, object) ? 0 : -EPERM;
}

/** The common part of IPC_SET. If it succeeds, `object` is being edited. @inline */
export function changeOwner<T extends IpcObject>(who: Credentials, object: T, uid: u32, gid: u32, mode: u32): i32 {
  const kernelUid = toKernelId(who.userNamespace, IdKind.User, uid);
  const kernelGid = toKernelId(who.userNamespace, IdKind.Group, gid);
  if (kernelUid == INVALID_ID || kernelGid == INVALID_ID) return -EINVAL;
  edit(object).uid = kernelUid;
  object.gid = kernelGid;
  object.mode = (object.mode & ~PERMISSION_BITS) | (mode & PERMISSION_BITS);
  return 0;
}

/** What a get call does with a key that does not exist. @inline */
export function wantsCreation(key: i32, flags: i32): bool {
  return key == IPC_PRIVATE || (flags & IPC_CREAT) != 0;
}

/** Makes an object of `size` zeroed bytes in a block. Returns its id or -errno, having undone the whole call. */
export function makeBlockObject(who: Credentials, table: IdTable, key: i32, flags: i32, size: u64): i32 {
  const id = table.used < table.limit ? chooseId(edit(table)) : -ENOSPC;
  const object: IpcObject | null = id < 0 ? null : allocateRecord<IpcObject>(size);
  if (!object) {
    rollBack();
    return id < 0 ? id : -ENOMEM;
  }
  addObject(table, object, id, key);
  setCreator(object, who, flags);
  return id;
}

export function destroyBlockObject(object: IpcObject): void {
  const table = edit(tableOf(object));
  removeObject(edit(object));
  trimDirectory(table, indexOf(object.id));
  freeBlock(addressOf(object));
}

/** Whether `who` may use what `objectWithId` found in the way that it wants. @inline */
export function refuseAccess(who: Credentials, object: IpcObject | null, wanted: u32): i32 {
  if (!object) return -EINVAL;
  return mayAccess(who, object, wanted) ? 0 : -EACCES;
}
