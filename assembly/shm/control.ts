// The shmctl commands that change a segment. Preconditions throughout: the lock is held; `id` is not negative.

import { missingIdError } from '../ipc/directory';
import { removeKey } from '../ipc/keys';
import { changeOwner, refuseControl } from '../ipc/objects';
import { capableOver, isOwner } from '../ipc/permissions';
import { lockRegion, unlockRegion } from '../mm/pages';
import { pagesOf } from '../mm/region';
import { SHM_DEST, SHM_LOCKED } from '../shared/constants';
import { ENOMEM, EPERM } from '../shared/errno';
import { Capability } from '../shared/protocol';
import { stamp } from '../store/epoch';
import { edit, putField } from '../store/journal';
import { intent } from '../sync/intent';
import { Account, withinLockLimit } from '../user/accounts';
import { capable, Credentials } from '../user/credentials';
import { regionOf, Segment, SegmentTable, segmentWithId } from './records';
import { destroySegment } from './segment';
import { bitsOf, noteBits } from './width';

/** @inline */
export function setSegment(who: Credentials, table: SegmentTable, id: i32, uid: u32, gid: u32, mode: u32): i32 {
  const segment = changetype<Segment>(segmentWithId(table, id));
  const refusal = refuseControl(who, table, id, segment) || changeOwner(who, segment, uid, gid, mode);
  if (refusal) return refusal;
  segment.ctime = intent().now;
  noteBits(bitsOf(segment));
  return 0;
}

/** @inline */
export function removeSegment(who: Credentials, table: SegmentTable, id: i32): i32 {
  const segment = changetype<Segment>(segmentWithId(table, id));
  const refusal = refuseControl(who, table, id, segment);
  if (refusal) return refusal;
  if (segment.nattch == 0) {
    destroySegment(segment);
  } else {
    edit(segment);
    segment.mode |= SHM_DEST;
    removeKey(segment);
  }
  return 0;
}

/** @inline */
function setMode(segment: Segment, mode: u32): void {
  stamp(segment);
  putField(segment, offsetof<Segment>('mode'), mode);
}

/** Precondition: `segment` is not locked. @inline */
export function pin(segment: Segment, account: Account): void {
  setMode(segment, segment.mode | SHM_LOCKED);
  lockRegion(regionOf(segment), account);
}

/** @inline */
export function lockSegment(who: Credentials, table: SegmentTable, id: i32): i32 {
  const segment = segmentWithId(table, id);
  if (!segment) return -missingIdError(table, id);
  if ((!isOwner(who, segment) || who.memlock == 0) && !capableOver(who, table, Capability.IpcLock)) return -EPERM;
  if (segment.mode & SHM_LOCKED) return 0;
  // Only the initial user namespace's capability lifts the limit.
  if (!withinLockLimit(who.account, pagesOf(regionOf(segment)), who.memlock) && !capable(who, Capability.IpcLock)) {
    return -ENOMEM;
  }
  pin(segment, who.account);
  return 0;
}

/** @inline */
export function unlockSegment(who: Credentials, table: SegmentTable, id: i32): i32 {
  const segment = segmentWithId(table, id);
  if (!segment) return -missingIdError(table, id);
  if (!isOwner(who, segment) && !capableOver(who, table, Capability.IpcLock)) return -EPERM;
  const account = regionOf(segment).lockedBy;
  if (!account) return 0;
  setMode(segment, segment.mode & ~SHM_LOCKED);
  unlockRegion(regionOf(segment), account);
  return 0;
}
