// semget(2), and the semctl commands on a set. Precondition throughout: the lock is held.

import { existingObject } from '../ipc/keys';
import {
  changeOwner,
  destroyBlockObject,
  makeBlockObject,
  openObject,
  refuseAccess,
  refuseControl,
  wantsCreation,
} from '../ipc/objects';
import { MAY_READ, MAY_WRITE, mayAccess } from '../ipc/permissions';
import { Caller } from '../ipc/records';
import { stageInput } from '../mm/blocks';
import { GETNCNT, GETVAL, GETZCNT, SEMVMX } from '../shared/constants';
import { EACCES, EFAULT, EIDRM, EINVAL, ENOENT, ENOMEM, ENOSPC, ERANGE } from '../shared/errno';
import { deliverBytes } from '../shared/host';
import { REPLY_SIZE } from '../shared/protocol';
import { edit, put } from '../store/journal';
import { addressOf } from '../store/layout';
import { firstIn, nextIn } from '../store/list';
import { checkpoint, intend, intent, Operation } from '../sync/intent';
import { wakeAll } from '../sync/sleepers';
import { reply } from '../sync/threads';
import { Credentials } from '../user/credentials';
import { countSleepers, serveSleepers } from './operations';
import {
  freeze,
  freezeAll,
  initWords,
  lineOf,
  pidIn,
  SemaphoreSet,
  setSizeFor,
  SetTable,
  setValue,
  setWithId,
  undosOf,
  valueIn,
  wordOf,
  zeroLineOf,
} from './records';
import { adjustmentOf, dropUndo, SET_LINKS, Undo } from './undo';

export function getSet(who: Credentials, table: SetTable, key: i32, count: i32, flags: i32): i32 {
  if (count < 0 || count > table.semmsl) return -EINVAL;
  const existing = changetype<SemaphoreSet | null>(existingObject(table, key));
  if (existing) return openObject(who, existing, flags, <u32>count <= existing.count);
  if (!wantsCreation(key, flags)) return -ENOENT;
  if (count == 0) return -EINVAL;
  if (<i64>table.semaphores + count > table.semmns) return -ENOSPC;
  const id = makeBlockObject(who, table, key, flags, setSizeFor(count));
  if (id < 0) return id;
  const set = changetype<SemaphoreSet>(setWithId(table, id));
  set.ctime = intent().now;
  initWords(set, count);
  return id;
}

/** GETVAL, GETPID, GETNCNT and GETZCNT. */
export function readSemaphore(who: Credentials, set: SemaphoreSet | null, number: u32, command: i32): i32 {
  const refusal = refuseAccess(who, set, MAY_READ);
  if (refusal || !set) return refusal;
  if (number >= set.count) return -EINVAL;
  if (command == GETNCNT || command == GETZCNT) return countSleepers(set, number, command == GETZCNT);
  const word = atomic.load<u64>(wordOf(set, number));
  return command == GETVAL ? valueIn(word) : pidIn(word);
}

/** EFAULT means that the caller's array holds fewer than the set, whose size then starts the reply area. */
function refuseAll(who: Credentials, set: SemaphoreSet | null, wanted: u32, capacity: u32): i32 {
  const refusal = refuseAccess(who, set, wanted);
  if (refusal || !set) return refusal;
  store<u32>(reply, set.count);
  return capacity < set.count ? -EFAULT : 0;
}

export function getAll(who: Credentials, set: SemaphoreSet | null, capacity: u32): i32 {
  const refusal = refuseAll(who, set, MAY_READ, capacity);
  if (refusal || !set) return refusal;
  for (let first: u32 = 0; first < set.count; first += REPLY_SIZE / 2) {
    const count = min<u32>(set.count - first, REPLY_SIZE / 2);
    for (let i: u32 = 0; i < count; i++) store<u16>(reply + i * 2, valueIn(freeze(set, first + i)));
    deliverBytes(reply, count * 2, first * 2);
  }
  return 0;
}

/** Sets `count` semaphores from `first` to the 16-bit `values`, and forgets their adjustments. */
export function assignValues(who: Caller, set: SemaphoreSet, first: u32, count: u32, values: usize): void {
  const stated = intend(Operation.Assign, addressOf(who), addressOf(set));
  stated.start = first;
  stated.end = count;
  stated.flags = <u32>values;
  edit(set).ctime = intent().now;
  for (let number = first; number < first + count; number++) {
    setValue(set, number, load<u16>(values + (number - first) * 2), who.pid);
    checkpoint();
    for (let undo = firstIn<Undo>(undosOf(set)); undo; undo = nextIn<Undo>(undo!, SET_LINKS)) {
      if (load<i32>(adjustmentOf(undo, number))) put<i32>(adjustmentOf(undo, number), 0);
      checkpoint();
    }
  }
  stated.operation = Operation.WakeSet;
  serveSleepers(set);
}

export function setOne(who: Caller, set: SemaphoreSet | null, number: u32, value: i32): i32 {
  if (<u32>value > <u32>SEMVMX) return -ERANGE;
  if (!set || number >= set.count) return -EINVAL;
  if (!mayAccess(who, set, MAY_WRITE)) return -EACCES;
  store<u16>(reply, value);
  assignValues(who, set, number, 1, reply);
  return 0;
}

export function setAll(who: Caller, set: SemaphoreSet | null, capacity: u32): i32 {
  const refusal = refuseAll(who, set, MAY_WRITE, capacity);
  if (refusal || !set) return refusal;
  const values = stageInput(<u64>set.count * 2);
  if (!values) return -ENOMEM;
  for (let number: u32 = 0; number < set.count; number++) if (load<i16>(values + number * 2) < 0) return -ERANGE;
  assignValues(who, set, 0, set.count, values);
  return 0;
}

/** IPC_SET. */
export function changeSet(who: Credentials, table: SetTable, id: i32, uid: u32, gid: u32, mode: u32): i32 {
  const set = changetype<SemaphoreSet>(setWithId(table, id));
  const refusal = refuseControl(who, table, id, set) || changeOwner(who, set, uid, gid, mode);
  if (refusal) return refusal;
  set.ctime = intent().now;
  freezeAll(set);
  return 0;
}

/** It can be run again until it returns. */
export function destroySet(set: SemaphoreSet): void {
  freezeAll(set);
  wakeAll(zeroLineOf(set), -EIDRM);
  wakeAll(lineOf(set), -EIDRM);
  for (let undo = firstIn<Undo>(undosOf(set)); undo; undo = firstIn<Undo>(undosOf(set))) {
    dropUndo(undo);
    checkpoint();
  }
  const table = edit(changetype<SetTable>(set.table));
  table.semaphores -= set.count;
  destroyBlockObject(set);
}

export function removeSet(who: Credentials, table: SetTable, id: i32): i32 {
  const set = changetype<SemaphoreSet>(setWithId(table, id));
  const refusal = refuseControl(who, table, id, set);
  if (refusal) return refusal;
  intend(Operation.RemoveSet, 0, addressOf(set));
  destroySet(set);
  return 0;
}
