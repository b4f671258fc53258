// The arguments of semop and semctl: plain objects with C's field names.

import { SEM_CTIME, SEM_NSEMS, SEM_OTIME } from '../../assembly/shared/protocol.js';
import { longAt } from '../common/bytes.js';
import { IpcPerm, makeIdsUnsigned, readPermissions } from './ipc-perm.js';

/** `struct sembuf`. */
export interface Sembuf {
  sem_num: number;
  sem_op: number;
  sem_flg?: number;
}

/** `struct semid_ds`, for IPC_STAT, IPC_SET, SEM_STAT and SEM_STAT_ANY. Times are in seconds. */
export class SemidDs {
  readonly sem_perm = new IpcPerm();
  sem_otime = 0;
  sem_ctime = 0;
  sem_nsems = 0;
}

/** `struct seminfo`, for IPC_INFO and SEM_INFO. The latter has the number of sets in `semusz`, of semaphores in `semaem`. */
export class SemInfo {
  semmap = 0;
  semmni = 0;
  semmns = 0;
  semmnu = 0;
  semmsl = 0;
  semopm = 0;
  semume = 0;
  semusz = 0;
  semvmx = 0;
  semaem = 0;
}

const INFO_FIELDS = Object.keys(new SemInfo()) as (keyof SemInfo)[];

/** @internal */
export function readSemStat(reply: Int32Array, into: SemidDs): void {
  readPermissions(reply, into.sem_perm);
  makeIdsUnsigned(into.sem_perm);
  into.sem_otime = longAt(reply, SEM_OTIME);
  into.sem_ctime = longAt(reply, SEM_CTIME);
  into.sem_nsems = longAt(reply, SEM_NSEMS);
}

/** @internal */
export function readSemInfo(reply: Int32Array, into: SemInfo): void {
  for (let i = 0; i < INFO_FIELDS.length; i++) into[INFO_FIELDS[i]] = reply[i];
}
