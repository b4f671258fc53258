// Which arguments of the WASI preview 1 calls are pointers, and to how much. Arguments are named by position.

export interface Pointer {
  readonly at: number;
  /** Whether the call writes there, rather than reads. */
  readonly output: boolean;
  /** Bytes in an item. */
  readonly size: number;
  /** The argument that holds the number of items, if there is not just one. */
  readonly count?: number;
  /** The pointer through which the call reports how many items it wrote, if not all. */
  readonly used?: number;
}

/** A call whose second and third arguments are a list of buffers. */
export interface Transfer {
  /** Whether it fills them. */
  readonly output: boolean;
  /** The pointer through which it reports the number of bytes. */
  readonly moved: number;
  /** The argument that holds a position in the file. */
  readonly position?: number;
  /** The argument that holds a receiver's flags. */
  readonly requests?: number;
  /** The pointer through which it reports 16 bits of flags. */
  readonly flags?: number;
}

const result = (at: number, size: number): Pointer => ({ at, size, output: true });
const path = (at: number): Pointer => ({ at, size: 1, count: at + 1, output: false });
const buffer = (at: number, used?: number): Pointer => ({ at, size: 1, count: at + 1, output: true, used });

export const POINTERS: Record<string, readonly Pointer[]> = {
  args_sizes_get: [result(0, 4), result(1, 4)],
  environ_sizes_get: [result(0, 4), result(1, 4)],
  clock_res_get: [result(1, 8)],
  clock_time_get: [result(2, 8)],
  fd_fdstat_get: [result(1, 24)],
  fd_filestat_get: [result(1, 64)],
  fd_prestat_get: [result(1, 8)],
  fd_prestat_dir_name: [buffer(1)],
  fd_readdir: [buffer(1, 4), result(4, 4)],
  fd_seek: [result(3, 8)],
  fd_tell: [result(1, 8)],
  path_create_directory: [path(1)],
  path_filestat_get: [path(2), result(4, 64)],
  path_filestat_set_times: [path(2)],
  path_link: [path(2), path(5)],
  path_open: [path(2), result(8, 4)],
  path_readlink: [path(1), buffer(3, 5), result(5, 4)],
  path_remove_directory: [path(1)],
  path_rename: [path(1), path(4)],
  path_symlink: [path(0), path(3)],
  path_unlink_file: [path(1)],
  poll_oneoff: [{ at: 0, size: 48, count: 2, output: false }, { ...result(1, 32), count: 2, used: 3 }, result(3, 4)],
  random_get: [buffer(0)],
  sock_accept: [result(2, 4)],
};

export const TRANSFERS: Record<string, Transfer> = {
  fd_read: { output: true, moved: 3 },
  fd_write: { output: false, moved: 3 },
  fd_pread: { output: true, moved: 4, position: 3 },
  fd_pwrite: { output: false, moved: 4, position: 3 },
  sock_recv: { output: true, moved: 4, requests: 3, flags: 5 },
  sock_send: { output: false, moved: 4 },
};

/** Calls that fill a list of pointers and the strings that they point to, each with the call that gives the sizes. */
export const STRING_LISTS: Record<string, string> = { args_get: 'args_sizes_get', environ_get: 'environ_sizes_get' };
