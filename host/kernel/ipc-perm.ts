// The head that the stat buffers of every kind have in common.

import {
  STAT_CGID,
  STAT_CUID,
  STAT_GID,
  STAT_KEY,
  STAT_MODE,
  STAT_SEQ,
  STAT_UID,
} from '../../assembly/shared/protocol.js';
import { isWord } from '../common/arguments.js';

/** `struct ipc_perm`. */
export class IpcPerm {
  key = 0;
  uid = 0;
  gid = 0;
  cuid = 0;
  cgid = 0;
  /** The permission bits; for a segment, with SHM_DEST and SHM_LOCKED. */
  mode = 0;
  seq = 0;
}

/** @internal */
export function makeIdsUnsigned(perm: IpcPerm): void {
  perm.uid >>>= 0;
  perm.gid >>>= 0;
  perm.cuid >>>= 0;
  perm.cgid >>>= 0;
}

/** @internal Leaves the ids signed. */
export function readPermissions(reply: Int32Array, perm: IpcPerm): void {
  perm.key = reply[STAT_KEY >> 2];
  perm.uid = reply[STAT_UID >> 2];
  perm.gid = reply[STAT_GID >> 2];
  perm.cuid = reply[STAT_CUID >> 2];
  perm.cgid = reply[STAT_CGID >> 2];
  perm.mode = reply[STAT_MODE >> 2];
  perm.seq = reply[STAT_SEQ >> 2];
}

/** @internal A field that C could not hold goes in as uid -1, which is EINVAL after the errors that Linux puts first. */
export function uidToSet({ uid, gid, mode }: IpcPerm): number {
  return isWord(uid) && isWord(gid) && isWord(mode) && uid >= 0 && gid >= 0 ? uid | 0 : -1;
}
