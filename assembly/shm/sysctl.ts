// Shared memory's files in /proc/sys/kernel. The host turns the text into numbers and back.

import { MAX_OBJECTS } from '../ipc/directory';
import { isUpTo } from '../ipc/sysctl';
import { EINVAL } from '../shared/errno';
import { Sysctl } from '../shared/protocol';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { intend, Operation } from '../sync/intent';
import { SegmentTable, setForceRemoval } from './records';
import { sweepOrphans } from './sweep';

export function readShmSysctl(table: SegmentTable, name: Sysctl): u64 {
  if (name == Sysctl.shmmax) return table.shmmax;
  if (name == Sysctl.shmall) return table.shmall;
  return name == Sysctl.shmmni ? table.limit : table.forceRemoval;
}

/** shmmax and shmall take no sign at all. */
export function writeShmSysctl(table: SegmentTable, name: Sysctl, magnitude: u64, negative: bool): i32 {
  if (name == Sysctl.shmmax || name == Sysctl.shmall) {
    if (negative) return -EINVAL;
    edit(table);
    if (name == Sysctl.shmmax) table.shmmax = magnitude;
    else table.shmall = magnitude;
    return 0;
  }
  if (!isUpTo(magnitude, negative, name == Sysctl.shmmni ? MAX_OBJECTS : 1)) return -EINVAL;
  if (name == Sysctl.shmmni) {
    edit(table).limit = <u32>magnitude;
  } else {
    setForceRemoval(table, <u32>magnitude);
    intend(Operation.SweepOrphans, 0, addressOf(table));
    sweepOrphans(table);
  }
  return 0;
}
