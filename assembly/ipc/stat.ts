// What the commands that describe an object or a table have in common. All of it is safe for a reader.

import { EACCES, EINVAL, EOVERFLOW } from '../shared/errno';
import { OVERFLOW_ID, STAT_CGID, STAT_CUID, STAT_GID, STAT_KEY, STAT_SEQ, STAT_UID, StatBy } from '../shared/protocol';
import { addressOf, config } from '../store/layout';
import { reply } from '../sync/threads';
import { UserNamespace } from '../user/accounts';
import { Credentials } from '../user/credentials';
import { IdKind, shownId } from '../user/idmaps';
import { indexOf, missingIdError, objectAt, sequenceOf } from './directory';
import { MAY_READ, mayAccess } from './permissions';
import { IdTable, IpcObject } from './records';

/** The slot may be in flux, but a settled object that says it belongs there is proof enough. @inline */
export function answersTo(object: IpcObject, table: IdTable, id: i32, by: StatBy): bool {
  const difference = object.id ^ id;
  return bool(u32(object.table == table) & u32((by == StatBy.Id ? difference : indexOf(difference)) == 0));
}

/** Precondition: `id` is not negative. @inline */
export function objectToStat(table: IdTable, id: i32, by: StatBy): IpcObject | null {
  const object = objectAt(table, indexOf(id));
  return object && answersTo(object, table, id, by) ? object : null;
}

/** Leaves `ipc64_perm` at the start of the reply area, with the kernel's own ids and without its padding. @inline */
export function describePermissions(object: IpcObject): void {
  const out = reply;
  const from = addressOf(object);
  v128.store(out, v128.load(from, offsetof<IpcObject>('key')), STAT_KEY); // key, uid, gid, cuid
  store<u64>(out, load<u64>(from, offsetof<IpcObject>('cgid')), STAT_CGID); // cgid, mode
  store<u64>(out, sequenceOf(object.id), STAT_SEQ);
}

function showIdsIn(viewer: UserNamespace): void {
  store<u32>(reply, shownId(viewer, IdKind.User, load<u32>(reply, STAT_UID)), STAT_UID);
  store<u32>(reply, shownId(viewer, IdKind.Group, load<u32>(reply, STAT_GID)), STAT_GID);
  store<u32>(reply, shownId(viewer, IdKind.User, load<u32>(reply, STAT_CUID)), STAT_CUID);
  store<u32>(reply, shownId(viewer, IdKind.Group, load<u32>(reply, STAT_CGID)), STAT_CGID);
}

/** Describes what `objectToStat` found as `who` sees it, and returns the command's result. */
export function statObject(who: Credentials, table: IdTable, id: i32, by: StatBy, object: IpcObject | null): i32 {
  if (!object) return by == StatBy.Id ? -missingIdError(table, id) : -EINVAL;
  if (by != StatBy.AnyIndex && !mayAccess(who, object, MAY_READ)) return -EACCES;
  describePermissions(object);
  if (who.userNamespace.level != 0) showIdsIn(who.userNamespace);
  return by == StatBy.Id ? 0 : object.id;
}

/** Fits the ids of the stat just made into the old struct's 16 bits. */
export function narrowStatIds(): i32 {
  for (let offset = STAT_UID; offset <= STAT_CGID; offset += 4) {
    if (load<u32>(reply + offset) <= u16.MAX_VALUE) continue;
    if (config().manPage) return -EOVERFLOW;
    store<u32>(reply + offset, OVERFLOW_ID);
  }
  return 0;
}

/** What IPC_INFO and the `*_INFO` commands return. @inline */
export function highestIndexShown(table: IdTable): i32 {
  return max(table.highestIndex, 0);
}
