// WASI's rights, which all fit in a number.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type { Nature } from './open-file.js';

const COMMON =
  wasi.RIGHTS_FD_FDSTAT_SET_FLAGS |
  wasi.RIGHTS_FD_SYNC |
  wasi.RIGHTS_FD_ADVISE |
  wasi.RIGHTS_FD_FILESTAT_GET |
  wasi.RIGHTS_FD_FILESTAT_SET_TIMES |
  wasi.RIGHTS_POLL_FD_READWRITE;

/** Any of these makes `path_open` open a file for writing. */
export const WRITING =
  wasi.RIGHTS_FD_WRITE | wasi.RIGHTS_FD_DATASYNC | wasi.RIGHTS_FD_ALLOCATE | wasi.RIGHTS_FD_FILESTAT_SET_SIZE;
const SEEKING = wasi.RIGHTS_FD_SEEK | wasi.RIGHTS_FD_TELL;

/** All up to those of sockets. */
export const ALL_RIGHTS = wasi.RIGHTS_SOCK_SHUTDOWN - 1;
const OF_FILES = COMMON | WRITING | SEEKING | wasi.RIGHTS_FD_READ;
const OF_DIRECTORIES = (ALL_RIGHTS & ~OF_FILES) | COMMON;

/** The most that a descriptor for a file can have. `isatty` looks for a character device that cannot seek. */
export function rightsFor({ type, reads, writes, seeks }: Nature): number {
  if (type === wasi.FILETYPE_DIRECTORY) return OF_DIRECTORIES;
  return COMMON | (reads ? wasi.RIGHTS_FD_READ : 0) | (writes ? WRITING : 0) | (seeks ? SEEKING : 0);
}
