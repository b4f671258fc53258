// A file that is open on the host. Its offset is the host's own, so the next command to read a shared input starts where
// the program stopped. Precondition: its descriptor does not block, unless it is a regular file.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type { BigIntStats } from 'node:fs';
import { bytesToOverwrite } from '../../common/bytes.js';
import { errnoOf, failWith } from '../errno.js';
import type { Opening } from '../folder.js';
import { HUNG_UP, NOT_READY, offsetAfter, OpenFile, type Stat, type Times } from '../open-file.js';
import { setHostTimes, statOf } from './stats.js';
import { Control, type HostSystem } from './system.js';

export class HostFile extends OpenFile {
  #control: Control | undefined;
  /** Only without node:wasi: its offset, once the host's cannot be used. */
  #offset: number | undefined;
  /** A byte that had to be taken from a pipe to learn its state. */
  #ahead: Uint8Array | undefined;
  #isConnected: boolean;

  /** `whenClosed` closes the descriptor, if that is wanted. */
  constructor(
    private readonly system: HostSystem,
    private readonly fd: number,
    { reads, writes, flags }: Pick<Opening, 'reads' | 'writes' | 'flags'>,
    private readonly whenClosed: () => void,
    private readonly isInherited = false,
  ) {
    const stats = system.fs.fstatSync(fd, { bigint: true });
    const { type } = statOf(stats);
    const isStream = type === wasi.FILETYPE_SOCKET_STREAM || (stats.isCharacterDevice() && system.isatty(fd));
    super({ type, reads, writes, seeks: !isStream });
    super.setFlags(flags);
    this.#isConnected = isInherited || writes || !stats.isFIFO() || (flags & wasi.FDFLAGS_NONBLOCK) !== 0;
    if (stats.isFile() && !system.controlOf && !isInherited) this.#offset = 0;
  }

  protected override close(): void {
    try {
      this.whenClosed();
    } catch {
      // As on Linux, the descriptor is gone all the same.
    }
  }

  get #isRegular(): boolean {
    return this.nature.type === wasi.FILETYPE_REGULAR_FILE;
  }

  get #appends(): boolean {
    return ((this.flags() as number) & wasi.FDFLAGS_APPEND) !== 0;
  }

  #controlled(): Control | undefined {
    return (this.#control ??= this.system.controlOf?.(this.fd));
  }

  #stats(): BigIntStats {
    return this.system.fs.fstatSync(this.fd, { bigint: true });
  }

  /** Without node:wasi, only writes to a stream need nothing that is kept here. */
  override get hostFd(): number | undefined {
    const isPlain = this.system.controlOf || !(this.#isRegular || this.nature.reads);
    // In Deno, each worker has descriptors of its own.
    return isPlain && !this.#ahead && !process.versions.deno ? this.fd : undefined;
  }

  /** Whether a writer is there, or has been. Only a read can tell of one that has not written yet. */
  override isConnected(): boolean {
    return (this.#isConnected ||= Boolean(this.#controlled()?.poll(false)) || this.#lookAhead() !== HUNG_UP);
  }

  #lookAhead(): number {
    try {
      const byte = this.#ahead ?? this.read(1, null);
      this.#ahead = byte.length > 0 ? byte : undefined;
      return byte.length || HUNG_UP;
    } catch (error) {
      return errnoOf(error) === wasi.ERRNO_AGAIN ? NOT_READY : HUNG_UP;
    }
  }

  /** Nothing tells how much a pipe holds, so that counts as one byte. */
  override readiness(writing: boolean): number {
    if (this.#isRegular) return writing ? 0 : Math.max(Number(this.#stats().size - this.seek(0n, wasi.WHENCE_CUR)), 0);
    const control = this.#controlled();
    if (!control || (this.#ahead && !writing)) return writing ? 0 : this.#lookAhead();
    const state = control.poll(writing);
    // A socket says so while it still has bytes to give.
    return state === 'hung up' && !this.#stats().isSocket() ? HUNG_UP : state ? 1 : NOT_READY;
  }

  override setFlags(flags: number): void {
    const appends = flags & wasi.FDFLAGS_APPEND;
    if (this.#isRegular && Boolean(appends) !== this.#appends)
      (this.#controlled() ?? failWith(wasi.ERRNO_NOTSUP)).setFlags(appends);
    super.setFlags(flags);
  }

  override read(length: number, position: number | null): Uint8Array {
    const [ahead, bytes] = [this.#ahead, bytesToOverwrite(length)];
    if (ahead && length > 0) return ((this.#ahead = undefined), ahead);
    const count = this.system.fs.readSync(this.fd, bytes, 0, length, position ?? this.#offset ?? null);
    if (position === null && this.#offset !== undefined) this.#offset += count;
    return bytes.subarray(0, count);
  }

  override write(bytes: Uint8Array, position: number | null): number {
    const count = this.system.fs.writeSync(this.fd, bytes, 0, bytes.length, position ?? this.#offset ?? null);
    if (position === null && this.#offset !== undefined)
      this.#offset = this.#appends ? Number(this.#stats().size) : this.#offset + count;
    return count;
  }

  /** Linux tells the offset of a descriptor that was inherited. */
  #inheritedOffset(): number {
    const path = `/proc/self/fdinfo/${this.fd}`;
    const { fs } = this.system;
    const found = this.isInherited && fs.existsSync(path) && /^pos:\s*(\d+)/.exec(fs.readFileSync(path, 'utf8'));
    return found ? Number(found[1]) : failWith(wasi.ERRNO_SPIPE);
  }

  override seek(by: bigint, whence: number): bigint {
    const control = this.#controlled();
    if (control) return control.seek(by, whence);
    if (!this.#isRegular) return 0n;
    this.#offset = offsetAfter(by, whence, this.#offset ?? this.#inheritedOffset(), Number(this.#stats().size));
    return BigInt(this.#offset);
  }

  override setSize(size: number): void {
    this.system.fs.ftruncateSync(this.fd, size);
  }

  override setTimes(times: Times): void {
    setHostTimes(
      times,
      () => this.#stats(),
      (...seconds) => this.system.fs.futimesSync(this.fd, ...seconds),
    );
  }

  override sync(): Promise<void> {
    return syncOnHost(this.system, this.fd, this);
  }

  stat(): Stat {
    return statOf(this.#stats());
  }
}

/** This can take long, so it is done off the supervisor's thread. The file stays open until it is over. */
export function syncOnHost({ fs }: HostSystem, fd: number, file: OpenFile): Promise<void> {
  file.retain();
  return new Promise<void>((done, failed) => fs.fsync(fd, (error) => (error ? failed(error) : done()))).finally(() =>
    file.release(),
  );
}
