// The structs of the shmctl commands that only read, left in the thread's reply area. All of it is safe for a reader.

import {
  LIMITS_SHMALL,
  LIMITS_SHMMAX,
  LIMITS_SHMMIN,
  LIMITS_SHMMNI,
  LIMITS_SHMSEG,
  LIMITS_SIZE,
  STAT_ATIME,
  STAT_CTIME,
  STAT_NATTCH,
  STAT_SEGSZ,
  STAT_SEQ,
  STAT_SIZE,
  USAGE_RSS,
  USAGE_SIZE,
  USAGE_SWAP_ATTEMPTS,
  USAGE_SWP,
  USAGE_TOT,
  USAGE_USED_IDS,
} from '../shared/protocol';
import { addressOf, clearBlock } from '../store/layout';
import { reply } from '../sync/threads';
import { regionOf, Segment, SegmentTable, totalsOf } from './records';

/** All but the permissions. Neighbouring fields of the record are neighbours in the struct, and move together. @inline */
export function describeSegment(segment: Segment): void {
  const out = reply;
  const from = addressOf(segment);
  v128.store(out, v128.load(from, offsetof<Segment>('atime')), STAT_ATIME); // atime, dtime
  v128.store(out, v128.load(from, offsetof<Segment>('ctime')), STAT_CTIME); // ctime, cpid, lpid
  store<u64>(out, regionOf(segment).size, STAT_SEGSZ);
  store<u64>(out, segment.nattch, STAT_NATTCH);
}

/** Only a guest that gets the struct as it is needs this. @inline */
export function clearSegmentPadding(): void {
  clearBlock(reply + STAT_SEQ + 8, STAT_SEGSZ - STAT_SEQ - 8);
  clearBlock(reply + STAT_NATTCH + 8, STAT_SIZE - STAT_NATTCH - 8);
}

/** IPC_INFO. */
export function describeSegmentLimits(table: SegmentTable): void {
  clearBlock(reply, LIMITS_SIZE);
  store<u64>(reply, table.shmmax, LIMITS_SHMMAX);
  store<u64>(reply, 1, LIMITS_SHMMIN);
  store<u64>(reply, table.limit, LIMITS_SHMMNI);
  store<u64>(reply, table.limit, LIMITS_SHMSEG);
  store<u64>(reply, table.shmall, LIMITS_SHMALL);
}

/** SHM_INFO. @inline */
export function describeSegmentUsage(table: SegmentTable): void {
  const out = reply;
  store<u64>(out, table.used, USAGE_USED_IDS);
  store<u64>(out, table.totalPages, USAGE_TOT);
  store<u64>(out, totalsOf(table).resident, USAGE_RSS);
  store<u64>(out, totalsOf(table).swapped, USAGE_SWP);
  clearBlock(out + USAGE_SWAP_ATTEMPTS, USAGE_SIZE - USAGE_SWAP_ATTEMPTS);
}
