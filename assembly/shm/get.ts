// shmget(2).

import { chooseId } from '../ipc/ids';
import { keyTable, objectWithKey } from '../ipc/keys';
import { accessRequestedBy, mayAccess, PERMISSION_BITS } from '../ipc/permissions';
import { allocateExtent, dataLimit } from '../mm/extents';
import { clearExtent } from '../mm/pages';
import {
  IPC_CREAT,
  IPC_EXCL,
  IPC_PRIVATE,
  SHM_HUGE_1GB,
  SHM_HUGE_2MB,
  SHM_HUGE_MASK,
  SHM_HUGE_SHIFT,
  SHM_HUGETLB,
} from '../shared/constants';
import { EACCES, EEXIST, EINVAL, ENOENT, ENOMEM, ENOSPC, EPERM } from '../shared/errno';
import { Capability, Table } from '../shared/protocol';
import { config, pagesFor } from '../store/layout';
import { hasRoom } from '../store/pool';
import { intent } from '../sync/intent';
import { edit, rollBack } from '../sync/journal';
import { beginRead, callerSettled, retry, settled } from '../sync/reader';
import { beginTimed, commitWith } from '../sync/transaction';
import { capable, inGroup } from '../task/credentials';
import { nextSerial, Task } from '../task/task';
import { createSegment, Segment } from './segment';

/** @inline */
function open(task: Task, segment: Segment, size: u64, flags: i32): i32 {
  if (flags & IPC_CREAT && flags & IPC_EXCL) return -EEXIST;
  if (size > segment.size) return -EINVAL;
  return mayAccess(task, segment, accessRequestedBy(flags)) ? segment.id : -EACCES;
}

/** There is no pool of huge pages, so the only question is which error comes first. */
function hugePageError(task: Task, flags: i32): i32 {
  const pageSize = flags & (SHM_HUGE_MASK << SHM_HUGE_SHIFT);
  if (pageSize != 0 && pageSize != SHM_HUGE_2MB && pageSize != SHM_HUGE_1GB) return EINVAL;
  return capable(task, Capability.IpcLock) || inGroup(task, 0) ? ENOMEM : EPERM;
}

/** @inline */
function refuseCreation(task: Task, size: u64, flags: i32): i32 {
  const namespace = task.namespace;
  const pages = pagesFor(size);
  if (size == 0 || size > namespace.shmmax) return EINVAL;
  if (pages == 0 || namespace.totalPages + pages > namespace.shmall) return ENOSPC;
  if (flags & SHM_HUGETLB) return hugePageError(task, flags);
  if (pages > dataLimit() - config().firstDataPage) return size > <u64>i64.MAX_VALUE ? EINVAL : ENOMEM;
  return namespace.used < namespace.shmmni && hasRoom(Table.Segments) ? 0 : ENOSPC;
}

/** @inline */
function create(task: Task, key: i32, size: u64, flags: i32): i32 {
  const refusal = refuseCreation(task, size, flags);
  if (refusal) return -refusal;
  const pages = <u32>pagesFor(size);
  const namespace = edit(task.namespace);
  const id = chooseId(namespace);
  const firstPage = id < 0 ? 0 : allocateExtent(pages);
  if (!firstPage) {
    rollBack();
    return id < 0 ? -ENOSPC : -ENOMEM;
  }
  clearExtent(firstPage, pages);
  if (!task.creatorToken) edit(task).creatorToken = nextSerial();

  const segment = createSegment(namespace, id, key, <u32>size, firstPage);
  segment.uid = segment.cuid = task.uid;
  segment.gid = segment.cgid = task.gid;
  segment.mode = flags & PERMISSION_BITS;
  segment.ctime = intent().now;
  segment.cpid = task.pid;
  segment.creator = task;
  segment.creatorToken = task.creatorToken;
  return id;
}

/** Another thread may have taken the key since the caller looked. */
function openOrCreate(task: Task, serial: u32, key: i32, size: u64, flags: i32): i32 {
  beginTimed(task, serial);
  const existing = key != IPC_PRIVATE ? objectWithKey(task.namespace, key) : null;
  return commitWith(existing ? open(task, changetype<Segment>(existing), size, flags) : create(task, key, size, flags));
}

/** @inline */
export function getSegment(task: Task, serial: u32, key: i32, size: u64, flags: i32): i32 {
  while (key != IPC_PRIVATE) {
    const epoch = beginRead();
    const found = objectWithKey(task.namespace, key);
    if (!found && flags & IPC_CREAT) break;
    const result = found ? open(task, changetype<Segment>(found), size, flags) : -ENOENT;
    if (callerSettled(task, serial, epoch) && settled(found ? found : keyTable(), epoch)) return result;
    retry();
  }
  return openOrCreate(task, serial, key, size, flags);
}
