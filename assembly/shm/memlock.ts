// SHM_LOCK and SHM_UNLOCK. Preconditions throughout: the lock is held; `id` is not negative.

import { missingIdError } from '../ipc/ids';
import { capableOverIpc, isOwner } from '../ipc/permissions';
import { dequeue, enforceBudget, enqueue, pagesOverBudget } from '../mm/pages';
import { SHM_LOCKED } from '../shared/constants';
import { ENOMEM, EPERM } from '../shared/errno';
import { Capability } from '../shared/protocol';
import { edit } from '../sync/journal';
import { Account, adjustAccount, withinLockLimit } from '../task/accounts';
import { capable } from '../task/credentials';
import { Task } from '../task/task';
import { pagesOf, Segment, segmentWithId } from './segment';

/** Precondition: `segment` is not locked. @inline */
export function pin(segment: Segment, account: Account): void {
  if (segment.resident) dequeue(segment);
  edit(segment);
  segment.mode |= SHM_LOCKED;
  segment.lockedBy = account;
  adjustAccount(account, pagesOf(segment), 1);
}

/** @inline */
export function lockSegment(task: Task, id: i32): i32 {
  const segment = segmentWithId(task.namespace, id);
  if (!segment) return -missingIdError(task.namespace, id);
  if ((!isOwner(task, segment) || task.memlock == 0) && !capableOverIpc(task, Capability.IpcLock)) return -EPERM;
  if (segment.lockedBy) return 0;
  // Only the initial user namespace's capability lifts the limit.
  if (!withinLockLimit(task.account, pagesOf(segment), task.memlock) && !capable(task, Capability.IpcLock)) {
    return -ENOMEM;
  }
  pin(segment, task.account);
  return 0;
}

/** @inline */
export function unlockSegment(task: Task, id: i32): i32 {
  const segment = segmentWithId(task.namespace, id);
  if (!segment) return -missingIdError(task.namespace, id);
  if (!isOwner(task, segment) && !capableOverIpc(task, Capability.IpcLock)) return -EPERM;
  const account = segment.lockedBy;
  if (!account) return 0;
  edit(segment);
  segment.mode &= ~SHM_LOCKED;
  segment.lockedBy = null;
  adjustAccount(account, -pagesOf(segment), -1);
  if (segment.resident) enqueue(segment);
  if (pagesOverBudget()) enforceBudget();
  return 0;
}
