// What every kind of object has: a common head, a table of ids and keys in each namespace, and callers.

import { Versioned } from '../store/epoch';
import { Credentials } from '../user/credentials';
import { Namespace } from './namespace';

/** A process, as far as the rules need to know it. */
@unmanaged
export class Caller extends Credentials {
  pid: i32;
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
  namespace: Namespace;
}

/** The table of an object known to be live. @inline */
export function tableOf(object: IpcObject): IdTable {
  return changetype<IdTable>(object.table);
}

/** Precondition: `table` is being edited. */
export function initIdTable(table: IdTable, namespace: Namespace, directory: usize, limit: u32): void {
  table.used = 0;
  table.highestIndex = -1;
  table.lastIndex = -1;
  table.sequence = 0;
  table.nextId = -1;
  table.limit = limit;
  table.directory = directory;
  table.namespace = namespace;
}
