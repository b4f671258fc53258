// What describes a set or a table of them: structs in the reply area, and /proc/sys/kernel/sem.

import { MAX_OBJECTS } from '../ipc/directory';
import { SEMVMX } from '../shared/constants';
import { EINVAL, ERANGE } from '../shared/errno';
import { emit, take } from '../shared/host';
import { SEM_CTIME, SEM_NSEMS, SEM_OTIME } from '../shared/protocol';
import { edit } from '../store/journal';
import { reply } from '../sync/threads';
import { DEFAULT_SEMMNS, DEFAULT_SEMOPM, SemaphoreSet, SetTable } from './records';

/** SEM_INFO reports the number of sets in place of this. */
const SEMUSZ = 20;

/** All but the permissions. */
export function describeSet(set: SemaphoreSet): void {
  store<i64>(reply, set.otime, SEM_OTIME);
  store<i64>(reply, set.ctime, SEM_CTIME);
  store<u64>(reply, set.count, SEM_NSEMS);
}

/** IPC_INFO, or with `usage` SEM_INFO. */
export function describeSetTable(table: SetTable, usage: bool): void {
  v128.store(reply, i32x4(DEFAULT_SEMMNS, table.limit, table.semmns, DEFAULT_SEMMNS));
  v128.store(reply, i32x4(table.semmsl, table.semopm, DEFAULT_SEMOPM, usage ? table.used : SEMUSZ), 16);
  v128.store(reply, i32x4(SEMVMX, usage ? table.semaphores : SEMVMX, 0, 0), 32);
}

export function emitSemLimits(table: SetTable): void {
  emit(table.semmsl);
  emit(table.semmns);
  emit(table.semopm);
  emit(table.limit);
}

/** Takes up to four numbers from the call's input. Those before a bad one are set, as on Linux. */
export function takeSemLimits(table: SetTable): i32 {
  edit(table);
  for (let field = 0; field < 4; field++) {
    const number = take();
    if (isNaN(number)) break;
    if (number < <f64>i32.MIN_VALUE || number > <f64>i32.MAX_VALUE) return -EINVAL;
    const value = <i32>number;
    if (field == 0) table.semmsl = value;
    else if (field == 1) table.semmns = value;
    else if (field == 2) table.semopm = value;
    else if (<u32>value <= MAX_OBJECTS) table.limit = value;
    else return -ERANGE;
  }
  return 0;
}
