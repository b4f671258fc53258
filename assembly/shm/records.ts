// A segment, a namespace's table of them, and a process that uses them.
//
//   | Segment | Region |          | SegmentTable | PageTotals | directory |

import { DIRECTORY_SIZE, indexOf, objectIn } from '../ipc/directory';
import { Namespace } from '../ipc/namespace';
import { Caller, IdTable, initIdTable, IpcObject } from '../ipc/records';
import { PageTotals, Region } from '../mm/region';
import { AddressSpace, Mapping } from '../mm/space';
import { edit } from '../store/journal';
import { addressOf, SHM_ROOTS_AT } from '../store/layout';

const DEFAULT_SHMMNI: u32 = 4096;
const DEFAULT_SHMMAX: u64 = u64.MAX_VALUE - (1 << 24);

@unmanaged
export class Attacher extends Caller {
  space: AddressSpace;
  /** Segments that carry this token count as created by this process. 0 if it has made none. */
  creatorToken: u32;
}

/** From `atime` to `lpid` it is laid out as `shmid64_ds`. */
@unmanaged
export class Segment extends IpcObject {
  nattch: u32;
  atime: i64;
  dtime: i64;
  ctime: i64;
  cpid: i32;
  lpid: i32;
  /** The key at creation, which names it in /proc/PID/maps even after IPC_RMID. */
  originalKey: i32;
  /** It is an orphan once `creator` no longer carries this token. */
  creatorToken: u32;
  creator: Attacher;
}

@unmanaged
export class SegmentTable extends IdTable {
  totalPages: u32;
  forceRemoval: u32;
  shmmax: u64;
  shmall: u64;
}

@unmanaged
class ShmRoots {
  /** How many tables have shm_rmid_forced on. */
  forcingTables: u32;
  lastToken: u32;
  /** See width.ts. */
  hasHadWide: u32;
}

export const SEGMENT_SIZE: usize = offsetof<Segment>() + offsetof<Region>();
const DIRECTORY_OFFSET: usize = offsetof<SegmentTable>() + offsetof<PageTotals>();
export const SEGMENT_TABLE_SIZE: usize = DIRECTORY_OFFSET + DIRECTORY_SIZE;

/** @inline */
export function shmRoots(): ShmRoots {
  return changetype<ShmRoots>(SHM_ROOTS_AT);
}

/** @inline */
export function regionOf(segment: Segment): Region {
  return changetype<Region>(addressOf(segment) + offsetof<Segment>());
}

/** @inline */
export function ownerOf(region: Region): Segment {
  return changetype<Segment>(addressOf(region) - offsetof<Segment>());
}

/** @inline */
export function segmentOf(mapping: Mapping): Segment {
  return ownerOf(mapping.region);
}

/** @inline */
export function homeOf(segment: Segment): SegmentTable {
  return changetype<SegmentTable>(segment.table);
}

/** @inline */
export function totalsOf(table: SegmentTable): PageTotals {
  return changetype<PageTotals>(addressOf(table) + offsetof<SegmentTable>());
}

/** `objectAt` with one load less, since the directory follows the table. An empty slot is the null record. @inline */
export function segmentAt(table: SegmentTable, index: u32): Segment {
  return changetype<Segment>(objectIn(addressOf(table) + DIRECTORY_OFFSET, index));
}

/** Precondition: `id` is not negative. @inline */
export function segmentWithId(table: SegmentTable, id: i32): Segment | null {
  const segment = segmentAt(table, indexOf(id));
  return segment.id == id ? segment : null;
}

/** Its totals and directory are as its last user left them: zero. */
export function initSegmentTable(table: SegmentTable, namespace: Namespace): void {
  initIdTable(edit(table), namespace, addressOf(table) + DIRECTORY_OFFSET, DEFAULT_SHMMNI);
  table.shmmax = DEFAULT_SHMMAX;
  table.shmall = DEFAULT_SHMMAX;
}

export function setForceRemoval(table: SegmentTable, value: u32): void {
  edit(shmRoots());
  shmRoots().forcingTables += value - table.forceRemoval;
  edit(table).forceRemoval = value;
}
