// A process's table of descriptors, and the standard streams that pass through the supervisor.

import { Fd, wasi } from '@bjorn3/browser_wasi_shim';
import { type Description, MAILBOX_DATA_AT, NOT_YET, type Relayed } from '../protocol.js';
import type { Handlers } from './handlers.js';
import { failWith, type Self } from './self.js';

/** Linux's default RLIMIT_NOFILE. */
const MOST_DESCRIPTORS = 1024;

/** The shim's descriptor, with what it lacks. A call that fails throws. */
export abstract class Descriptor extends Fd {
  abstract readonly description: Description;

  /** Whether a read would return at once. */
  isReadable(): boolean {
    return true;
  }

  /** The host's name for `path` under this directory. */
  locate?(path: string, follow: boolean): string;
}

export class RelayedStream extends Descriptor {
  constructor(
    readonly description: Relayed,
    private readonly self: Self,
    private readonly handlers: Handlers,
    private flags = 0,
  ) {
    super();
  }

  get #type(): number {
    return this.description.terminal ? wasi.FILETYPE_CHARACTER_DEVICE : wasi.FILETYPE_UNKNOWN;
  }

  override fd_fdstat_get(): ReturnType<Fd['fd_fdstat_get']> {
    const fdstat = new wasi.Fdstat(this.#type, this.flags);
    fdstat.fs_rights_base = BigInt(this.description.stream ? wasi.RIGHTS_FD_WRITE : wasi.RIGHTS_FD_READ);
    return { ret: 0, fdstat };
  }

  override fd_fdstat_set_flags(flags: number): number {
    this.flags = flags;
    return 0;
  }

  override fd_filestat_get(): ReturnType<Fd['fd_filestat_get']> {
    return { ret: 0, filestat: new wasi.Filestat(0n, this.#type, 0n) };
  }

  override fd_seek(): never {
    return failWith(wasi.ERRNO_SPIPE);
  }

  override fd_tell(): never {
    return failWith(wasi.ERRNO_SPIPE);
  }

  override isReadable(): boolean {
    return this.description.stream === 0 && this.self.ask('read', 0) !== NOT_YET;
  }

  override fd_read(size: number): ReturnType<Fd['fd_read']> {
    if (this.description.stream !== 0) failWith(wasi.ERRNO_BADF);
    if (this.flags & wasi.FDFLAGS_NONBLOCK && !this.isReadable()) failWith(wasi.ERRNO_AGAIN);
    const length = size && this.handlers.askPatiently('read', size);
    return { ret: 0, data: new Uint8Array(this.self.mailbox.buffer, MAILBOX_DATA_AT, length).slice() };
  }

  override fd_write(data: Uint8Array): ReturnType<Fd['fd_write']> {
    const { stream } = this.description;
    if (stream === 0) failWith(wasi.ERRNO_BADF);
    this.self.ask('write', stream, data);
    return { ret: 0, nwritten: data.length };
  }
}

export class Files {
  /** The shim works on this list too. */
  readonly table: (Descriptor | undefined)[];

  constructor(descriptions: (Description | undefined)[], open: (description: Description) => Descriptor) {
    const opened = new Map([...new Set(descriptions)].map((each) => [each, each && open(each)]));
    this.table = descriptions.map((each) => opened.get(each));
  }

  descriptions(): (Description | undefined)[] {
    return Array.from(this.table, (descriptor) => descriptor?.description);
  }

  get(fd: number): Descriptor {
    return this.table[fd] ?? failWith(wasi.ERRNO_BADF);
  }

  /** The lowest number that is free. */
  vacancy(): number {
    const fd = [...this.table, undefined].indexOf(undefined);
    return fd < MOST_DESCRIPTORS ? fd : failWith(wasi.ERRNO_MFILE);
  }

  add(descriptor: Descriptor): number {
    return this.put(descriptor, this.vacancy());
  }

  /** Closes what had that number, unless it has another. */
  put(descriptor: Descriptor | undefined, fd: number): number {
    if (fd < 0 || fd >= MOST_DESCRIPTORS) failWith(wasi.ERRNO_BADF);
    const old = this.table[fd];
    this.table[fd] = descriptor;
    if (!this.table.includes(old)) old?.fd_close();
    return fd;
  }
}
