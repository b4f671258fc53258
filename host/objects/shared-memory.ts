// An open shared memory object, for code that is not porting C.

/// <reference lib="esnext.disposable" preserve="true" />

import {
  FUTEX_WAIT,
  FUTEX_WAKE,
  MAP_SHARED,
  MFD_ALLOW_SEALING,
  O_CREAT,
  O_EXCL,
  O_RDONLY,
  O_RDWR,
  PROT_READ,
  PROT_WRITE,
} from '../../assembly/shared/constants.js';
import { EAGAIN, EINTR, ETIMEDOUT } from '../../assembly/shared/errno.js';
import { boolean, checkOptions, integer, PERMISSIONS, wrongType } from '../common/arguments.js';
import { KernelError } from '../common/errors.js';
import type { ObjectStatus } from '../kernel/object-status.js';
import { checkProcess, type Process } from '../kernel/process.js';
import type { TimeoutOptions } from '../kernel/sleeping.js';
import { checked, meansProcessEnded, type Syscall, SystemError, unless } from './errors.js';

export interface CreateSharedMemoryOptions {
  /** Such as `'/frames'`. Default: none, so that it lasts only while it is open, and can be sealed. */
  name?: string;
  size: number;
  /** The size up to which `bytes` can follow its growth. The room is set aside at once. Default: `size`. */
  maxSize?: number;
  /** Default: `0o600`. */
  mode?: number;
}

export interface OpenSharedMemoryOptions {
  name: string;
  readOnly?: boolean;
  /** Creates it if there is none. */
  create?: Omit<CreateSharedMemoryOptions, 'name'>;
}

export interface SharedMemoryStat {
  /** `null` if it has none, or no longer has one. */
  name: string | null;
  inode: number;
  size: number;
  /** The bytes of the pages that have been touched. */
  used: number;
  mode: number;
  uid: number;
  gid: number;
  seals: number;
  modifiedAt: Date;
  changedAt: Date;
}

/** The words of `Atomics.wait`. */
export type WaitOutcome = 'ok' | 'not-equal' | 'timed-out';

const BLOCK_SIZE = 512;

function statFrom(name: string | null, status: ObjectStatus): SharedMemoryStat {
  return {
    name: status.st_nlink ? name : null,
    inode: status.st_ino,
    size: status.st_size,
    used: status.st_blocks * BLOCK_SIZE,
    mode: status.st_mode,
    uid: status.st_uid,
    gid: status.st_gid,
    seals: status.seals,
    modifiedAt: new Date(status.st_mtime * 1000),
    changedAt: new Date(status.st_ctime * 1000),
  };
}

export class SharedMemory {
  readonly #process: Process;
  /** All stay until `close`, since the arrays that `bytes` has given may be in use. The last is the longest. */
  #mappings: { address: number; length: number }[] | undefined = [];
  #bytes: Uint8Array | undefined;

  /** @internal */
  constructor(
    process: Process,
    readonly name: string | null,
    /** For the methods of the process. */
    readonly handle: number,
    readonly readOnly: boolean,
  ) {
    this.#process = process;
  }

  get #subject(): string {
    return this.name === null ? `handle ${this.handle}` : JSON.stringify(this.name);
  }

  /** Its handle may be another object's by now, so every call starts here. */
  get #open(): { address: number; length: number }[] {
    if (!this.#mappings) throw new KernelError('ERR_SEGMENT_CLOSED', `${this.#subject} has been closed`);
    return this.#mappings;
  }

  #call(syscall: Syscall, call: (process: Process, handle: number) => number): number {
    return checked(this.#process, syscall, this.#subject, this.#open && call(this.#process, this.handle));
  }

  /** @internal The address of a mapping of at least so many bytes. */
  addressFor(length: number): number {
    const last = this.#open.at(-1);
    if (last && last.length >= length) return last.address;
    const prot = this.readOnly ? PROT_READ : PROT_READ | PROT_WRITE;
    const address = this.#call('mmap', (process, handle) => process.mmap(0, length, prot, MAP_SHARED, handle, 0));
    this.#open.push({ address, length });
    return address;
  }

  /** Anyone who has it open for writing can change this. */
  get size(): number {
    return this.stat().size;
  }

  /** Its own bytes, not a copy, at its present size. Do not use them after `close`, or write to them if `readOnly`. */
  get bytes(): Uint8Array {
    const { size } = this;
    if (this.#bytes?.length === size) return this.#bytes;
    if (size === 0) return (this.#bytes = new Uint8Array(0));
    const address = this.addressFor(size);
    try {
      return (this.#bytes = this.#process.view(address, size, { readOnly: this.readOnly }));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const message = `${this.#subject} has grown into several pieces; create it with a maxSize, or use read and write`;
      throw new RangeError(message, { cause: error });
    }
  }

  /** A copy, which is shorter if the object ends first. */
  read(position: number, length: number): Uint8Array {
    const into = new Uint8Array(integer('length', length, 0));
    return into.subarray(
      0,
      this.#call('pread', (process, handle) => process.pread(handle, into, position)),
    );
  }

  /** Lengthens the object if it has to. */
  write(position: number, bytes: Uint8Array): void {
    this.#call('pwrite', (process, handle) => process.pwrite(handle, bytes, position));
  }

  /** What it gains is zeros. */
  resize(size: number): void {
    this.#call('ftruncate', (process, handle) => process.ftruncate(handle, integer('size', size, 0)));
    this.#bytes = undefined;
  }

  #wordAt(position: number): number {
    const end = integer('position', position, 0) + 4;
    const last = this.#open.at(-1);
    return (last && last.length >= end ? last.address : this.addressFor(Math.max(end, this.size))) + position;
  }

  #outcomeOf(result: number, signal?: AbortSignal): WaitOutcome {
    if (result === 0 || result === -EAGAIN || result === -ETIMEDOUT)
      return result === 0 ? 'ok' : result === -EAGAIN ? 'not-equal' : 'timed-out';
    if (result === -EINTR && signal?.aborted) throw signal.reason;
    throw new SystemError(-result, 'futex', this.#subject);
  }

  /** Sleeps until `wake`, if the 32-bit word at the byte `position` holds `value`. */
  async wait(position: number, value: number, options: TimeoutOptions = {}): Promise<WaitOutcome> {
    checkOptions('wait', options, ['timeout', 'signal']);
    const { timeout = null, signal } = options;
    const result = await this.#process.futexAsync(this.#wordAt(position), FUTEX_WAIT, value, timeout, 0, 0, { signal });
    return this.#outcomeOf(result, signal);
  }

  /** `wait` that blocks the thread. */
  waitSync(position: number, value: number, options: Pick<TimeoutOptions, 'timeout'> = {}): WaitOutcome {
    checkOptions('waitSync', options, ['timeout']);
    const result = this.#process.futex(this.#wordAt(position), FUTEX_WAIT, value, options.timeout ?? null);
    return this.#outcomeOf(result < 0 ? -this.#process.errno : result);
  }

  /** Wakes up to `count` of those who wait on a word, in any process, and returns how many. */
  wake(position: number, count = 2 ** 31 - 1): number {
    return this.#call('futex', (process) =>
      process.futex(this.#wordAt(position), FUTEX_WAKE, integer('count', count, 1, 2 ** 31 - 1)),
    );
  }

  stat(): SharedMemoryStat {
    const status = this.#open && this.#process.fstat(this.handle);
    if (!status) throw new SystemError(this.#process.errno, 'fstat', this.#subject);
    return statFrom(this.name, status);
  }

  chmod(mode: number): void {
    this.#call('fchmod', (process, handle) => process.fchmod(handle, integer('mode', mode, 0, PERMISSIONS)));
  }

  /** Takes the F_SEAL_ constants. Only an object that was created with no name can be sealed. */
  seal(seals: number): void {
    this.#call('fcntl', (process, handle) => process.addSeals(handle, seals));
  }

  /** Frees its name now, and its memory once everybody has closed it. */
  remove(): void {
    const { name } = this.stat();
    if (name !== null) this.#call('shm_unlink', (process) => process.shmUnlink(name));
  }

  /** An object with a name stays until it is removed. Closing twice, or after the process's end, is harmless. */
  close(): void {
    if (!this.#mappings) return;
    try {
      for (const { address, length } of this.#mappings) this.#process.munmap(address, length);
      this.#process.close(this.handle);
    } catch (error) {
      if (!meansProcessEnded(error)) throw error;
    }
    this.#mappings = this.#bytes = undefined;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

function openNamed(process: Process, name: string, flags: number, mode?: number): SharedMemory {
  if (typeof name !== 'string') throw wrongType('name', 'a string', name);
  const handle = checked(process, 'shm_open', JSON.stringify(name), process.shmOpen(name, flags, mode));
  return new SharedMemory(process, name, handle, flags === O_RDONLY);
}

function createUnnamed(process: Process): SharedMemory {
  const handle = checked(process, 'memfd_create', '""', process.memfdCreate('', MFD_ALLOW_SEALING));
  return new SharedMemory(process, null, handle, false);
}

/** Creates an object of zeros. Throws EEXIST if the name is taken. */
export function createSharedMemory(process: Process, options: CreateSharedMemoryOptions): SharedMemory {
  checkProcess(process);
  checkOptions('createSharedMemory', options, ['name', 'size', 'maxSize', 'mode']);
  const { name, size, maxSize, mode = 0o600 } = options;
  const room = integer('maxSize', maxSize ?? 0, maxSize === undefined ? 0 : integer('size', size, 0));
  integer('mode', mode, 0, PERMISSIONS);
  const memory =
    name === undefined ? createUnnamed(process) : openNamed(process, name, O_RDWR | O_CREAT | O_EXCL, mode);
  try {
    if (name === undefined) memory.chmod(mode);
    if (room > 0) memory.addressFor(room);
    memory.resize(size);
    return memory;
  } catch (error) {
    memory.remove();
    memory.close();
    throw error;
  }
}

/** Throws ENOENT for an unknown name. */
export function openSharedMemory(process: Process, options: OpenSharedMemoryOptions): SharedMemory {
  checkProcess(process);
  checkOptions('openSharedMemory', options, ['name', 'readOnly', 'create']);
  const { name, readOnly = false, create } = options;
  const open = (): SharedMemory => openNamed(process, name, boolean('readOnly', readOnly) ? O_RDONLY : O_RDWR);
  if (create === undefined) return open();
  checkOptions('create', create, ['size', 'maxSize', 'mode']);
  // Between the two tries, another thread may remove it.
  for (;;) {
    const found = unless('ENOENT', open);
    if (found) return found;
    const made = unless('EEXIST', () => createSharedMemory(process, { ...create, name }));
    if (made && !readOnly) return made;
    made?.close();
  }
}

/** Every object that has a name, readable or not, oldest first. */
export function listSharedMemory(process: Process): SharedMemoryStat[] {
  checkProcess(process);
  return process.shmList().map((status) => statFrom(status.name, status));
}
