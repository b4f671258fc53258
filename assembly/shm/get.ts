// shmget(2).

import { chooseId } from '../ipc/directory';
import { openObject, setCreator } from '../ipc/objects';
import { allocateExtent, dataLimit } from '../mm/extents';
import { clearExtent } from '../mm/states';
import { SHM_HUGE_1GB, SHM_HUGE_2MB, SHM_HUGE_MASK, SHM_HUGE_SHIFT, SHM_HUGETLB } from '../shared/constants';
import { EINVAL, ENOMEM, ENOSPC, EPERM } from '../shared/errno';
import { Capability, Table } from '../shared/protocol';
import { edit, rollBack } from '../store/journal';
import { config, pagesFor } from '../store/layout';
import { hasRoom } from '../store/pool';
import { intent } from '../sync/intent';
import { capable, Credentials, inGroup } from '../user/credentials';
import { Attacher, regionOf, Segment, SegmentTable } from './records';
import { adoptSegment, createSegment } from './segment';
import { bitsOf, noteBits } from './width';

/** Safe for a reader. @inline */
export function openSegment(who: Credentials, segment: Segment, size: u64, flags: i32): i32 {
  return openObject(who, segment, flags, size <= regionOf(segment).size);
}

/** There is no pool of huge pages, so the only question is which error comes first. */
function hugePageError(who: Credentials, flags: i32): i32 {
  const pageSize = flags & (SHM_HUGE_MASK << SHM_HUGE_SHIFT);
  if (pageSize != 0 && pageSize != SHM_HUGE_2MB && pageSize != SHM_HUGE_1GB) return EINVAL;
  return capable(who, Capability.IpcLock) || inGroup(who, 0) ? ENOMEM : EPERM;
}

/** @inline */
function refuseCreation(who: Credentials, table: SegmentTable, size: u64, flags: i32): i32 {
  const pages = pagesFor(size);
  if (size == 0 || size > table.shmmax) return EINVAL;
  if (pages == 0 || table.totalPages + pages > table.shmall) return ENOSPC;
  if (flags & SHM_HUGETLB) return hugePageError(who, flags);
  if (pages > dataLimit() - config().firstDataPage) return size > <u64>i64.MAX_VALUE ? EINVAL : ENOMEM;
  return table.used < table.limit && hasRoom(Table.Segments) ? 0 : ENOSPC;
}

/** Preconditions: the lock is held; the key is free. @inline */
export function makeSegment(who: Attacher, table: SegmentTable, key: i32, size: u64, flags: i32): i32 {
  const refusal = refuseCreation(who, table, size, flags);
  if (refusal) return -refusal;
  const pages = <u32>pagesFor(size);
  const id = chooseId(edit(table));
  const firstPage = id < 0 ? 0 : allocateExtent(pages);
  if (!firstPage) {
    rollBack();
    return id < 0 ? id : -ENOMEM;
  }
  clearExtent(firstPage, pages);
  const segment = createSegment(table, id, key, <u32>size, firstPage);
  setCreator(segment, who, flags);
  adoptSegment(segment, who);
  segment.ctime = intent().now;
  segment.cpid = who.pid;
  noteBits(bitsOf(segment));
  return id;
}
