// Who may do what to an object: the rules of a file's mode, and its seals. Precondition throughout: the lock is held.

import { MAY_READ } from '../ipc/permissions';
import {
  F_SEAL_EXEC,
  F_SEAL_FUTURE_WRITE,
  F_SEAL_GROW,
  F_SEAL_SEAL,
  F_SEAL_SHRINK,
  F_SEAL_WRITE,
} from '../shared/constants';
import { EBUSY, EINVAL, EPERM } from '../shared/errno';
import { Capability } from '../shared/protocol';
import { edit } from '../store/journal';
import { intent } from '../sync/intent';
import { capableIn, Credentials, inGroup } from '../user/credentials';
import { fromKernelId, IdKind, INVALID_ID } from '../user/idmaps';
import { MemoryObject } from './records';

export const MODE_BITS: u32 = 0o7777;
const EXECUTE_BITS: u32 = 0o111;
export const WRITE_SEALS: u32 = F_SEAL_WRITE | F_SEAL_FUTURE_WRITE;
export const ALL_SEALS: u32 = F_SEAL_SEAL | F_SEAL_SHRINK | F_SEAL_GROW | WRITE_SEALS | F_SEAL_EXEC;

/** A capability counts only for an object whose owner and group the caller's user namespace knows. */
export function capableOverObject(who: Credentials, object: MemoryObject, capability: Capability): bool {
  return (
    capableIn(who, who.userNamespace, capability) &&
    fromKernelId(who.userNamespace, IdKind.User, object.uid) != INVALID_ID &&
    fromKernelId(who.userNamespace, IdKind.Group, object.gid) != INVALID_ID
  );
}

/** @inline */
export function mayOpen(who: Credentials, object: MemoryObject, wanted: u32): bool {
  const granted = object.mode >> (who.uid == object.uid ? 6 : inGroup(who, object.gid) ? 3 : 0);
  if (!(wanted & ~granted) || capableOverObject(who, object, Capability.DacOverride)) return true;
  return wanted == MAY_READ && capableOverObject(who, object, Capability.DacReadSearch);
}

/** fchmod(2). */
export function changeMode(who: Credentials, object: MemoryObject, mode: u32): i32 {
  if (who.uid != object.uid && !capableOverObject(who, object, Capability.Fowner)) return -EPERM;
  if (object.seals & F_SEAL_EXEC && (object.mode ^ mode) & EXECUTE_BITS) return -EPERM;
  edit(object).mode = mode & MODE_BITS;
  object.ctime = intent().now;
  return 0;
}

/** F_ADD_SEALS, for a handle that may write. */
export function seal(object: MemoryObject, asked: u32): i32 {
  if (asked & ~ALL_SEALS) return -EINVAL;
  if (object.seals & F_SEAL_SEAL) return -EPERM;
  const freezes = asked & F_SEAL_EXEC && object.mode & EXECUTE_BITS;
  const seals = asked | (freezes ? F_SEAL_SHRINK | F_SEAL_GROW | WRITE_SEALS : 0);
  if (seals & ~object.seals & F_SEAL_WRITE && object.writers) return -EBUSY;
  edit(object).seals |= seals;
  return 0;
}
