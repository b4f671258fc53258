// Objects as descriptors under a runtime that is not ours. They have numbers that no runtime reaches, and WASI's calls on
// such a number never get to the runtime.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { EFAULT, EINVAL } from '../../assembly/shared/errno.js';
import type { ObjectStatus } from '../kernel/object-status.js';
import { close } from '../kernel/shmem.js';
import { CALLS_MODULE } from '../passes/import-modules.js';
import { gather, IOVEC_SIZE, LARGEST_TRANSFER, lengthOf, scatter, sliceOf, usableRanges } from './buffers.js';
import { wasiResult } from './errno.js';
import { type Cursor, filestatWords, O_APPEND, type ObjectDescriptors, OpenObject } from './open-objects.js';
import type { Space } from './space.js';
import { type Argument, unsigned, type WasiFunction } from './staging.js';

const FIRST_DESCRIPTOR = 0x40000000;
const ALL_RIGHTS = 0x1fffffffn;

/** Gets the arguments after the descriptor. Returns a negated errno of Linux on failure. */
export type ObjectCall = (object: OpenObject, ...args: Argument[]) => number;

export class ForeignDescriptors implements ObjectDescriptors {
  readonly #cursors = new Map<number, Cursor>();

  constructor(private readonly space: Space) {}

  adopt(opened: number, flags: number, cursor = { offset: 0, appends: (flags & O_APPEND) !== 0 }): number {
    this.#cursors.set(opened, cursor);
    return FIRST_DESCRIPTOR + opened;
  }

  handleOf(fd: number): number {
    return Math.max(fd - FIRST_DESCRIPTOR, -1);
  }

  /** A function that makes `own` for an object, and otherwise `other`. */
  divert<T>(
    other: (...args: Argument[]) => T,
    own: ObjectCall,
    finish: (result: number) => T,
  ): (...args: Argument[]) => T {
    return (...args) => {
      const opened = this.handleOf(Number(args[0]));
      if (opened < 0) return other(...args);
      // Another thread may have opened it.
      if (!this.#cursors.has(opened)) this.adopt(opened, 0);
      const object = new OpenObject(this.space.handle, opened, this.#cursors.get(opened) as Cursor);
      return finish(own(object, ...args.slice(1)));
    };
  }

  #put(at: Argument, { buffer }: BigUint64Array | Uint32Array): number {
    if (this.space.reach(unsigned(at), buffer.byteLength, true) < buffer.byteLength) return -EFAULT;
    this.space.write(unsigned(at), new Uint8Array(buffer));
    return 0;
  }

  #transfer(
    object: OpenObject,
    writes: boolean,
    list: Argument,
    count: Argument,
    position: number | null,
    at: Argument,
  ): number {
    const { space } = this;
    const size = IOVEC_SIZE * unsigned(count);
    const isThere = space.reach(unsigned(list), size, false) === size && space.reach(unsigned(at), 4, true) === 4;
    const ranges = isThere ? usableRanges(space, space.read(unsigned(list), size), !writes) : undefined;
    if (!ranges) return -EFAULT;
    const extents = sliceOf(ranges, 0, LARGEST_TRANSFER);
    const outcome = writes
      ? object.write(gather(space, extents, new Uint8Array(lengthOf(extents))), position)
      : object.read(lengthOf(extents), position);
    if (typeof outcome === 'number') return outcome < 0 ? outcome : this.#put(at, Uint32Array.of(outcome));
    scatter(space, outcome, extents);
    return this.#put(at, Uint32Array.of(outcome.length));
  }

  #calls(): Record<string, ObjectCall> {
    const seek: ObjectCall = (object, by, whence, at) => {
      const offset = object.seek(Number(by), Number(whence));
      return offset < 0 ? offset : this.#put(at, BigUint64Array.of(BigInt(offset)));
    };
    const describing =
      (words: (status: ObjectStatus, object: OpenObject) => bigint[]): ObjectCall =>
      (object, at) => {
        const status = object.status();
        return typeof status === 'number' ? status : this.#put(at, BigUint64Array.from(words(status, object)));
      };
    const sync: ObjectCall = (object) => Math.min(object.seek(0, wasi.WHENCE_CUR), 0);
    return {
      fd_close: ({ owner, opened }) => close(owner, opened),
      fd_read: (object, list, count, at) => this.#transfer(object, false, list, count, null, at),
      fd_write: (object, list, count, at) => this.#transfer(object, true, list, count, null, at),
      fd_pread: (object, list, count, from, at) => this.#transfer(object, false, list, count, Number(from), at),
      fd_pwrite: (object, list, count, from, at) =>
        from < 0 ? -EINVAL : this.#transfer(object, true, list, count, Number(from), at),
      fd_seek: seek,
      fd_tell: (object, at) => seek(object, 0, wasi.WHENCE_CUR, at),
      fd_filestat_get: describing(filestatWords),
      fd_fdstat_get: describing((_, { cursor }) => [
        BigInt(wasi.FILETYPE_REGULAR_FILE | (Number(cursor.appends) << 16)),
        ALL_RIGHTS,
        0n,
      ]),
      fd_filestat_set_size: (object, size) => object.resize(Number(size)),
      fd_allocate: (object, offset, length) => object.lengthen(Number(offset), Number(length)),
      fd_sync: sync,
      fd_datasync: sync,
    };
  }

  /** A runtime's WASI functions, taught about these descriptors. */
  wrap(runtime: WebAssembly.ModuleImports): WebAssembly.ModuleImports {
    const wrapped: WebAssembly.ModuleImports = Object.create(runtime);
    for (const [name, own] of Object.entries(this.#calls())) {
      if (typeof runtime[name] !== 'function') continue;
      const other: WasiFunction = (...args) => (runtime[name] as WasiFunction)(...args);
      Object.defineProperty(wrapped, name, { value: this.divert(other, own, (result) => -wasiResult(result) | 0) });
    }
    return wrapped;
  }
}

/** Whether a program can get such a descriptor. */
export function opensObjects(module: WebAssembly.Module): boolean {
  return WebAssembly.Module.imports(module).some(
    (entry) => entry.module === CALLS_MODULE && (entry.name === 'shm_open' || entry.name === 'memfd_create'),
  );
}
