// What `fstat` and the list of named objects say.

import { PAGE_SIZE } from '../../assembly/shared/constants.js';
import { decodeText } from '../common/text.js';

/** The fields of `struct stat` that mean something for a shared memory object, and its seals. Times are in seconds. */
export interface ObjectStatus {
  st_ino: number;
  st_size: number;
  /** The permission bits. */
  st_mode: number;
  st_uid: number;
  st_gid: number;
  /** 1 while it has a name, and otherwise 0. */
  st_nlink: number;
  /** The pages that have been touched, in blocks of 512 bytes. */
  st_blocks: number;
  seals: number;
  st_atime: number;
  st_mtime: number;
  st_ctime: number;
}

export interface NamedStatus extends ObjectStatus {
  /** With one slash in front. A POSIX semaphore `/x` is the object `/sem.x`. */
  name: string;
}

/** @internal */
export const STATUS_COLUMNS = 11;
const BLOCK_SIZE = 512;

/** @internal */
export function statusFrom(row: number[]): ObjectStatus {
  const [st_ino, st_size, st_mode, st_uid, st_gid, st_nlink, pages, seals, st_atime, st_mtime, st_ctime] = row;
  const st_blocks = (pages * PAGE_SIZE) / BLOCK_SIZE;
  return { st_ino, st_size, st_mode, st_uid, st_gid, st_nlink, st_blocks, seals, st_atime, st_mtime, st_ctime };
}

/** @internal */
export function namedFrom(values: number[]): NamedStatus[] {
  const found: NamedStatus[] = [];
  for (let at = 0, end; at < values.length; at = end) {
    end = at + STATUS_COLUMNS + 1 + values[at + STATUS_COLUMNS];
    const name = decodeText(Uint8Array.from(values.slice(at + STATUS_COLUMNS + 1, end)));
    found.push({ name: `/${name}`, ...statusFrom(values.slice(at, at + STATUS_COLUMNS)) });
  }
  return found;
}
