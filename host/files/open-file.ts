// An open file is one counted object, whatever backs it. Descriptors that were duplicated or inherited share it, and with
// it its offset and its flags.
//
// All open files live in the supervisor's thread. No method blocks that thread for long: where Linux would sleep, it
// fails with EAGAIN, and the process's own worker waits and asks again. So a waiting process can always be interrupted.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from './errno.js';

export type Awaitable<T> = T | Promise<T>;

/** Times are in nanoseconds. */
export interface Stat {
  dev: bigint;
  ino: bigint;
  type: number;
  nlink: bigint;
  size: bigint;
  atim: bigint;
  mtim: bigint;
  ctim: bigint;
}

/** A time that is `null` stays as it is. */
export type Times = [atim: bigint | null, mtim: bigint | null];

/** What never changes while a file is open. */
export interface Nature {
  type: number;
  reads: boolean;
  writes: boolean;
  seeks: boolean;
}

// What `readiness` gives in place of a number of bytes.
export const NOT_READY = -1;
export const HUNG_UP = -2;

export const nowInNanoseconds = (): bigint => BigInt(Date.now()) * 1_000_000n;

/** Precondition of each method: the nature of the file allows the call, and sizes and positions are not negative. */
export abstract class OpenFile {
  #references = 0;
  #flags = 0;

  constructor(readonly nature: Nature) {}

  retain(): this {
    this.#references++;
    return this;
  }

  release(): void {
    if (--this.#references === 0) this.close();
  }

  /** Called once, when the last reference goes. */
  protected close(): void {}

  /** A descriptor of the host on which a worker may read and write for itself, while it holds a reference. */
  get hostFd(): number | undefined {
    return undefined;
  }

  /** False while a FIFO that was opened for reading has had no writer. */
  isConnected(): boolean {
    return true;
  }

  /** WASI's `fdflags`. */
  flags(): Awaitable<number> {
    return this.#flags;
  }

  setFlags(flags: number): Awaitable<void> {
    this.#flags = flags;
  }

  /** The bytes that a read would give or, with `writing`, any number that is not negative if a write would not wait. */
  readiness(writing: boolean): Awaitable<number>;
  readiness(): Awaitable<number> {
    return 0;
  }

  /** With no `position`, at the file's offset. The result is good until the next call. */
  read(length: number, position: number | null): Awaitable<Uint8Array>;
  read(): never {
    return failWith(wasi.ERRNO_BADF);
  }

  write(bytes: Uint8Array, position: number | null): Awaitable<number>;
  write(): never {
    return failWith(wasi.ERRNO_BADF);
  }

  seek(by: bigint, whence: number): Awaitable<bigint>;
  seek(): never {
    return failWith(wasi.ERRNO_SPIPE);
  }

  setSize(size: number): Awaitable<void>;
  setSize(): never {
    return failWith(wasi.ERRNO_INVAL);
  }

  setTimes(times: Times): Awaitable<void>;
  setTimes(): void {}

  sync(): Awaitable<void> {
    return failWith(wasi.ERRNO_INVAL);
  }

  abstract stat(): Awaitable<Stat>;
}

/** Where a seek leads, for a file that keeps its own offset. */
export function offsetAfter(by: bigint, whence: number, offset: number, size: number): number {
  const target = BigInt([0, offset, size][whence]) + by;
  return target < 0n || target > Number.MAX_SAFE_INTEGER ? failWith(wasi.ERRNO_INVAL) : Number(target);
}
