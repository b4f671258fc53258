// IPC_SET and IPC_RMID. Preconditions throughout: the lock is held; `id` is not negative.

import { missingIdError } from '../ipc/ids';
import { removeKey } from '../ipc/keys';
import { mayAdminister, PERMISSION_BITS } from '../ipc/permissions';
import { SHM_DEST } from '../shared/constants';
import { EINVAL, EPERM } from '../shared/errno';
import { intent } from '../sync/intent';
import { edit } from '../sync/journal';
import { Task } from '../task/task';
import { IdKind, INVALID_ID, toKernelId } from '../task/userns';
import { destroySegment, segmentWithId } from './segment';

/** @inline */
export function setOwnership(task: Task, id: i32, uid: u32, gid: u32, mode: u32): i32 {
  const segment = segmentWithId(task.namespace, id);
  if (!segment) return -missingIdError(task.namespace, id);
  if (!mayAdminister(task, segment)) return -EPERM;
  const kernelUid = toKernelId(task.userNamespace, IdKind.User, uid);
  const kernelGid = toKernelId(task.userNamespace, IdKind.Group, gid);
  if (kernelUid == INVALID_ID || kernelGid == INVALID_ID) return -EINVAL;
  edit(segment).uid = kernelUid;
  segment.gid = kernelGid;
  segment.mode = (segment.mode & ~PERMISSION_BITS) | (mode & PERMISSION_BITS);
  segment.ctime = intent().now;
  return 0;
}

/** @inline */
export function removeSegment(task: Task, id: i32): i32 {
  const segment = segmentWithId(task.namespace, id);
  if (!segment) return -missingIdError(task.namespace, id);
  if (!mayAdminister(task, segment)) return -EPERM;
  if (segment.nattch == 0) {
    destroySegment(segment);
  } else {
    edit(segment);
    segment.mode |= SHM_DEST;
    removeKey(segment);
  }
  return 0;
}
