// What every kind of object has: a common head, a table of ids and keys in each namespace, and callers.

import { SleepingCall } from '../shared/protocol';
import { Versioned } from '../store/epoch';
import { addressOf, KEY_BUCKETS, KEY_BUCKETS_AT } from '../store/layout';
import { Links } from '../store/list';
import { fallAsleep, Sleeper } from '../sync/sleepers';
import { Credentials } from '../user/credentials';
import { Namespace } from './namespace';

/** A process, as far as the rules need to know it. */
@unmanaged
export class Caller extends Credentials {
  /** That of its thread group, and its own. They differ only in a thread. */
  pid: i32;
  tid: i32;
  /** Its table of open shared memory objects, or 0. */
  handles: usize;
  sleepers: Links;
}

/** A call that waits on an object. */
@unmanaged
export class Waiter extends Sleeper {
  caller: Caller;
  id: i32;
}

/** Ids are those of the initial user namespace. From `key` to `mode` it is laid out as `ipc64_perm`. */
@unmanaged
export class IpcObject extends Versioned {
  /** The next object in the same key bucket. */
  link: IpcObject | null;
  /** Null in a free slot. */
  table: IdTable | null;
  key: i32;
  uid: u32;
  gid: u32;
  cuid: u32;
  cgid: u32;
  mode: u32;
  id: i32;
}

/** Each kind extends it with its own totals and limits. Its stamp also guards its directory. */
@unmanaged
export class IdTable extends Versioned {
  used: u32;
  highestIndex: i32;
  lastIndex: i32;
  sequence: u32;
  /** The id that the next object asks for, or -1. */
  nextId: i32;
  /** shmmni and its like. */
  limit: u32;
  directory: usize;
  /** Of the key table. */
  buckets: usize;
  bucketCount: u32;
  namespace: Namespace;
}

/** @inline */
export function sleepersOf(caller: Caller): usize {
  return addressOf(caller) + offsetof<Caller>('sleepers');
}

/** Puts a new record in line for `object`, and returns the call's result. */
export function waitOn(object: IpcObject, line: usize, caller: Caller, waiter: Waiter, call: SleepingCall): i32 {
  waiter.caller = caller;
  waiter.id = object.id;
  return fallAsleep(waiter, call, line, sleepersOf(caller));
}

/**
 * A fixed table keeps its directory, leaves and buckets in the fixed part of the memory, where a reader is always safe.
 * Any other has them in blocks, and only while it holds something. @inline
 */
export function isFixed(table: IdTable): bool {
  return table.buckets == KEY_BUCKETS_AT;
}

/** The table of an object known to be live. @inline */
export function tableOf(object: IpcObject): IdTable {
  return changetype<IdTable>(object.table);
}

/** `directory` is 0 unless the table is to be fixed. Precondition: `table` is being edited. */
export function initIdTable(table: IdTable, namespace: Namespace, directory: usize, limit: u32): void {
  table.used = 0;
  table.highestIndex = -1;
  table.lastIndex = -1;
  table.sequence = 0;
  table.nextId = -1;
  table.limit = limit;
  table.directory = directory;
  table.buckets = directory ? KEY_BUCKETS_AT : 0;
  table.bucketCount = KEY_BUCKETS;
  table.namespace = namespace;
}
