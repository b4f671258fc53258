// How a program's descriptors stand for the handles of its process.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { EBADF, EINVAL } from '../../assembly/shared/errno.js';
import type { ObjectStatus } from '../kernel/object-status.js';
import { fstat, ftruncate, pread, writeAt } from '../kernel/shmem.js';
import type { Handle } from '../module/handle.js';

/** Failures are negated errnos of Linux. */
export interface ObjectDescriptors {
  /** Makes a descriptor of a new handle, which was opened with Linux's `flags`. If that fails, the handle is closed. */
  adopt(opened: number, flags: number): number;
  /** Negative if the descriptor is no object's. */
  handleOf(fd: number): number;
}

export const O_APPEND = 0o2000;

/** What the descriptors that come from one open have in common. */
export interface Cursor {
  offset: number;
  appends: boolean;
}

/** A handle with an offset. Each method returns a negated errno of Linux on failure. */
export class OpenObject {
  constructor(
    readonly owner: Handle,
    readonly opened: number,
    readonly cursor: Cursor,
  ) {}

  status(): ObjectStatus | number {
    return fstat(this.owner, this.opened);
  }

  #size(): number {
    const status = this.status();
    return typeof status === 'number' ? status : status.st_size;
  }

  read(length: number, position: number | null): Uint8Array | number {
    const start = position ?? this.cursor.offset;
    const into = new Uint8Array(Math.max(Math.min(length, this.#size() - start), 0));
    const moved = pread(this.owner, this.opened, into, start);
    if (moved < 0) return moved;
    if (position === null) this.cursor.offset += moved;
    return into.subarray(0, moved);
  }

  write(bytes: Uint8Array, position: number | null): number {
    const end = writeAt(this.owner, this.opened, bytes, this.cursor.appends ? null : (position ?? this.cursor.offset));
    if (end >= 0 && position === null) this.cursor.offset = end;
    return end < 0 ? end : bytes.length;
  }

  seek(by: number, whence: number): number {
    const from = whence === wasi.WHENCE_END ? this.#size() : whence === wasi.WHENCE_CUR ? this.cursor.offset : 0;
    if (from < 0) return -EBADF;
    if (whence >>> 0 > wasi.WHENCE_END || from + by < 0 || !Number.isSafeInteger(from + by)) return -EINVAL;
    return (this.cursor.offset = from + by);
  }

  resize(size: number): number {
    return ftruncate(this.owner, this.opened, size);
  }

  /** As posix_fallocate does, but it sets no pages aside. */
  lengthen(offset: number, length: number): number {
    if (offset < 0 || length <= 0) return -EINVAL;
    return offset + length > this.#size() ? this.resize(offset + length) : 0;
  }
}

/** WASI's `filestat`, as 64-bit words. */
export function filestatWords({ st_ino, st_nlink, st_size, st_atime, st_mtime, st_ctime }: ObjectStatus): bigint[] {
  const times = [st_atime, st_mtime, st_ctime].map((seconds) => BigInt(seconds) * 1_000_000_000n);
  return [...[OBJECT_DEVICE, st_ino, wasi.FILETYPE_REGULAR_FILE, st_nlink, st_size].map(BigInt), ...times];
}

const OBJECT_DEVICE = 2;
