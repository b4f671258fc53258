// Files of the host, over node:fs. node:wasi would do, but it cannot hand a descriptor to a child.

import { type Fd, wasi } from '@bjorn3/browser_wasi_shim';
import type * as NodeFs from 'node:fs';
import type { HostFile } from '../protocol.js';
import { Descriptor } from './files.js';
import type { Handlers } from './handlers.js';
import { failWith, type Self } from './self.js';

export interface HostAccess {
  fs: typeof NodeFs;
  self: Self;
  handlers: Handlers;
}

const [OFFSET, FLAGS] = [0, 1];
/** A program may name a buffer that it does not have. */
const LARGEST_READ = 1 << 28;
const BUSY_MILLISECONDS = 2;

export function typeOf(entry: NodeFs.BigIntStats): number {
  if (entry.isFile()) return wasi.FILETYPE_REGULAR_FILE;
  if (entry.isDirectory()) return wasi.FILETYPE_DIRECTORY;
  if (entry.isSymbolicLink()) return wasi.FILETYPE_SYMBOLIC_LINK;
  if (entry.isBlockDevice()) return wasi.FILETYPE_BLOCK_DEVICE;
  return entry.isCharacterDevice() ? wasi.FILETYPE_CHARACTER_DEVICE : wasi.FILETYPE_UNKNOWN;
}

/** The shim's own class writes the times to the wrong places. */
export function filestatOf(stats: NodeFs.BigIntStats): { ret: number; filestat: wasi.Filestat } {
  const { dev, ino, nlink, size, atimeNs, mtimeNs, ctimeNs } = stats;
  const fields = [dev, ino, BigInt(typeOf(stats)), nlink, size, atimeNs, mtimeNs, ctimeNs];
  const write_bytes = (view: DataView, at: number): void =>
    fields.forEach((value, i) => view.setBigUint64(at + 8 * i, value, true));
  return { ret: 0, filestat: { write_bytes } as wasi.Filestat };
}

/** The access and modification times that a call asks for, in seconds. */
export function timesFrom(stats: NodeFs.Stats, atim: bigint, mtim: bigint, flags: number): [number, number] {
  const choose = (given: bigint, old: number, bits: number): number =>
    bits & wasi.FSTFLAGS_ATIM_NOW ? Date.now() / 1e3 : bits & wasi.FSTFLAGS_ATIM ? Number(given) / 1e9 : old / 1e3;
  return [choose(atim, stats.atimeMs, flags), choose(mtim, stats.mtimeMs, flags >> 2)];
}

const isBusy = (error: unknown): boolean => (error as { code?: string }).code === 'EAGAIN';

export class OpenHostFile extends Descriptor {
  /** A byte that `isReadable` had to take from a pipe. */
  #ahead: Uint8Array | undefined;

  constructor(
    readonly description: HostFile,
    private readonly host: HostAccess,
  ) {
    super();
  }

  #stats(): NodeFs.BigIntStats {
    return this.host.fs.fstatSync(this.description.fd, { bigint: true });
  }

  get #flags(): number {
    return Number(Atomics.load(this.description.shared, FLAGS));
  }

  get #seekable(): boolean {
    return Atomics.load(this.description.shared, OFFSET) >= 0n;
  }

  #patiently(transfer: () => number): number {
    for (;;) {
      try {
        return transfer();
      } catch (error) {
        if (!isBusy(error) || this.#flags & wasi.FDFLAGS_NONBLOCK) throw error;
        this.host.self.sleepUntil(() => false, BUSY_MILLISECONDS);
        this.host.handlers.deliverOrInterrupt();
      }
    }
  }

  #read(size: number, position: number | null): Uint8Array {
    const data = new Uint8Array(Math.min(size, LARGEST_READ));
    return data.subarray(
      0,
      this.#patiently(() => this.host.fs.readSync(this.description.fd, data, 0, data.length, position)),
    );
  }

  #write(data: Uint8Array, position: number | null): number {
    return this.#patiently(() => this.host.fs.writeSync(this.description.fd, data, 0, data.length, position));
  }

  override isReadable(): boolean {
    const { fs } = this.host;
    if (this.#ahead || !this.description.path || !this.#stats().isFIFO()) return true;
    const fd = fs.openSync(this.description.path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    try {
      const byte = new Uint8Array(1);
      if (fs.readSync(fd, byte) > 0) this.#ahead = byte;
      return true;
    } catch (error) {
      if (isBusy(error)) return false;
      throw error;
    } finally {
      fs.closeSync(fd);
    }
  }

  override fd_read(size: number): ReturnType<Fd['fd_read']> {
    const { shared } = this.description;
    const ahead = size > 0 ? this.#ahead : undefined;
    if (ahead) this.#ahead = undefined;
    if (!this.#seekable) return { ret: 0, data: ahead ?? this.#read(size, null) };
    for (;;) {
      const offset = Atomics.load(shared, OFFSET);
      const data = this.#read(size, Number(offset));
      if (Atomics.compareExchange(shared, OFFSET, offset, offset + BigInt(data.length)) === offset)
        return { ret: 0, data };
    }
  }

  override fd_write(data: Uint8Array): ReturnType<Fd['fd_write']> {
    const { shared } = this.description;
    if (!this.#seekable) {
      let nwritten = 0;
      do nwritten += this.#write(data.subarray(nwritten), null);
      while (nwritten < data.length && !(this.#flags & wasi.FDFLAGS_NONBLOCK));
      return { ret: 0, nwritten };
    }
    if (this.#flags & wasi.FDFLAGS_APPEND) {
      // The position matters only if the flag was set after the file was opened.
      const nwritten = this.#write(data, Number(this.#stats().size));
      Atomics.store(shared, OFFSET, this.#stats().size);
      return { ret: 0, nwritten };
    }
    // The range is taken first, so that two processes never write to the same one.
    let nwritten = 0;
    try {
      nwritten = this.#write(data, Number(Atomics.add(shared, OFFSET, BigInt(data.length))));
    } finally {
      Atomics.sub(shared, OFFSET, BigInt(data.length - nwritten));
    }
    return { ret: 0, nwritten };
  }

  #position(offset: bigint): number {
    if (!this.#seekable) failWith(wasi.ERRNO_SPIPE);
    return offset < 0n || offset > Number.MAX_SAFE_INTEGER ? failWith(wasi.ERRNO_INVAL) : Number(offset);
  }

  override fd_pread(size: number, offset: bigint): ReturnType<Fd['fd_pread']> {
    return { ret: 0, data: this.#read(size, this.#position(offset)) };
  }

  override fd_pwrite(data: Uint8Array, offset: bigint): ReturnType<Fd['fd_pwrite']> {
    return { ret: 0, nwritten: this.#write(data, this.#position(offset)) };
  }

  override fd_seek(by: bigint, whence: number): ReturnType<Fd['fd_seek']> {
    const { shared } = this.description;
    const start = [0n, Atomics.load(shared, OFFSET), this.#stats().size][whence] ?? failWith(wasi.ERRNO_INVAL);
    return { ret: 0, offset: Atomics.store(shared, OFFSET, BigInt(this.#position(start + by))) };
  }

  override fd_tell(): ReturnType<Fd['fd_tell']> {
    return { ret: 0, offset: BigInt(this.#position(Atomics.load(this.description.shared, OFFSET))) };
  }

  override fd_fdstat_get(): ReturnType<Fd['fd_fdstat_get']> {
    const fdstat = new wasi.Fdstat(typeOf(this.#stats()), this.#flags);
    fdstat.fs_rights_base = this.description.rights;
    return { ret: 0, fdstat };
  }

  override fd_fdstat_set_flags(flags: number): number {
    Atomics.store(this.description.shared, FLAGS, BigInt(flags));
    return 0;
  }

  override fd_filestat_get(): ReturnType<Fd['fd_filestat_get']> {
    return filestatOf(this.#stats());
  }

  override fd_filestat_set_size(size: bigint): number {
    this.host.fs.ftruncateSync(this.description.fd, this.#position(size));
    return 0;
  }

  override fd_allocate(offset: bigint, length: bigint): number {
    return offset + length > this.#stats().size ? this.fd_filestat_set_size(offset + length) : 0;
  }

  override fd_filestat_set_times(atim: bigint, mtim: bigint, flags: number): number {
    const [{ fs }, { fd }] = [this.host, this.description];
    fs.futimesSync(fd, ...timesFrom(fs.fstatSync(fd), atim, mtim, flags));
    return 0;
  }

  override fd_sync(): number {
    this.host.fs.fsyncSync(this.description.fd);
    return 0;
  }

  override fd_close(): number {
    return this.description.path ? this.host.self.ask('close', this.description.fd) : 0;
  }
}
