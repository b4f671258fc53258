// One thread's instance of the kernel module, and the channels by which values cross into it and back.

import { instantiate } from '@assemblyscript/loader';
import { Failure, REPLY_SIZE } from '../../assembly/shared/protocol.js';
import { integer, wrongType } from '../common/arguments.js';
import { errorFor } from '../common/errors.js';
import { bytesOfLatin1 } from '../common/text.js';
import type { AddressSpace } from './address-space.js';
import type { KernelExports } from './exports.js';
import { rethrowRefusal, urgeCollection } from './memory.js';

/** Embedded by the build, so that there is no file to serve. */
declare const KERNEL_BASE64: string;

/** What each thread chooses for itself. */
export interface ThreadOptions {
  /** Milliseconds since 1970. Default: `Date.now`. */
  clock?: () => number;
  /** Milliseconds that a call waits on a lock holder that shows no sign of life, before it throws. Default: 2000. */
  lockTimeout?: number;
}

/** The arguments of the `mappingChanged` import. */
export type RawChange = [
  task: number,
  change: number,
  address: number,
  length: number,
  prot: number,
  shmid: number,
  offset: number,
  memoryOffset: number,
];

/** A process whose hooks this thread calls. */
export interface Listener {
  serial: number;
  pid: number;
  hooks: AddressSpace;
}

type Raise = (failure: Failure, detail: number) => never;

const LATEST_DATE = 8.64e15;

let compiled: Promise<WebAssembly.Module> | undefined;

export function kernelModule(): Promise<WebAssembly.Module> {
  return (compiled ??= WebAssembly.compile(bytesOfLatin1(atob(KERNEL_BASE64))));
}

function checkedClock(clock: (() => number) | undefined): () => number {
  if (clock === undefined) return () => Date.now();
  if (typeof clock !== 'function') throw wrongType('clock', 'a function', clock);
  return () => {
    const now = clock();
    if (typeof now === 'number' && Math.abs(now) <= LATEST_DATE) return now;
    throw wrongType('the result of clock', 'a time in milliseconds', now);
  };
}

/** A browser's main thread may not block. */
function mayBlock(memory: WebAssembly.Memory): boolean {
  try {
    Atomics.wait(new Int32Array(memory.buffer), 0, 1, 0);
    return true;
  } catch {
    return false;
  }
}

function throwFailure(failure: Failure, detail: number): never {
  throw errorFor(failure, detail);
}

const CLOSED_EXPORTS = new Proxy({} as KernelExports, { get: () => throwFailure(Failure.KernelClosed, 0) });

/** What the module's imports read and write. */
class Channels {
  input: readonly number[] = [];
  taken = 0;
  output: number[] = [];
  readonly changes: RawChange[] = [];
  readonly lockTimeout: number;
  readonly #clock: () => number;

  constructor({ clock, lockTimeout = 2000 }: ThreadOptions) {
    this.lockTimeout = lockTimeout === Infinity ? lockTimeout : integer('lockTimeout', lockTimeout, 0);
    this.#clock = checkedClock(clock);
  }

  /** `enter` makes the new instance act for a thread. */
  async instantiate(
    module: WebAssembly.Module,
    memory: WebAssembly.Memory,
    raise: Raise,
    enter: (exports: KernelExports) => void,
  ): Promise<KernelExports> {
    const host = {
      clock: this.#clock,
      monotonic: () => performance.now(),
      raise,
      emit: (value: number) => this.output.push(value),
      take: () => this.input[this.taken++],
      mappingChanged: (...change: RawChange) => this.changes.push(change),
    };
    const { instance } = await instantiate(module, { env: { memory }, host }).catch(rethrowRefusal);
    // The loader's own wrappers collect their arguments in an array, which the hot paths cannot afford.
    const exports = instance.exports as unknown as KernelExports;
    enter(exports);
    exports.configure(mayBlock(memory), this.lockTimeout, 0);
    return exports;
  }
}

/** Nothing else keeps the memory or a view of it, so that `close` lets go of it whatever objects the user still has. */
export class Link {
  /** The thread's reply area, in two widths. */
  reply: Int32Array;
  replyQuads: BigInt64Array;
  /** The changes to watched mappings that the embedder has not yet heard of, oldest first. */
  readonly changes: RawChange[];
  /** By the address of the process's record. */
  readonly listeners = new Map<number, Listener>();
  #memory: WebAssembly.Memory | undefined;
  #bytes: Uint8Array;

  private constructor(
    readonly module: WebAssembly.Module,
    memory: WebAssembly.Memory,
    public exports: KernelExports,
    private readonly channels: Channels,
  ) {
    this.changes = channels.changes;
    this.#memory = memory;
    this.#bytes = new Uint8Array(memory.buffer);
    const at = exports.replyAddress();
    const { buffer } = this.bytes(at + REPLY_SIZE);
    this.reply = new Int32Array(buffer, at, REPLY_SIZE / 4);
    this.replyQuads = new BigInt64Array(buffer, at, REPLY_SIZE / 8);
  }

  /** `enter` boots the kernel or joins it. */
  static async open(
    module: WebAssembly.Module,
    memory: WebAssembly.Memory,
    options: ThreadOptions,
    enter: (exports: KernelExports) => void,
  ): Promise<Link> {
    const channels = new Channels(options);
    return new Link(module, memory, await channels.instantiate(module, memory, throwFailure, enter), channels);
  }

  get memory(): WebAssembly.Memory {
    return this.#memory ?? throwFailure(Failure.KernelClosed, 0);
  }

  get closed(): boolean {
    return this.#memory === undefined;
  }

  close(): void {
    urgeCollection(this.memory.buffer.byteLength);
    this.exports = CLOSED_EXPORTS;
    this.#memory = undefined;
    this.#bytes = new Uint8Array(0);
    this.reply = new Int32Array(0);
    this.replyQuads = new BigInt64Array(0);
  }

  /** Another instance that acts for this thread, with globals and a way of throwing of its own. */
  sibling(raise: Raise): Promise<KernelExports> {
    const [slot, generation] = this.exchange(() => this.exports.describeThread());
    return this.channels.instantiate(
      this.module,
      this.memory,
      (failure, detail) => raise(this.closed ? Failure.KernelClosed : failure, detail),
      (exports) => exports.becomeThread(slot, generation),
    );
  }

  /** Runs a call that takes its `input` one number at a time. Returns its result and the numbers that it emits. */
  request<T>(call: () => T, input: readonly number[] = []): [result: T, output: number[]] {
    const output: number[] = [];
    Object.assign(this.channels, { input, taken: 0, output });
    return [call(), output];
  }

  /** `request`, for a call that has no result. */
  exchange(call: () => void, input?: readonly number[]): number[] {
    return this.request(call, input)[1];
  }

  /** The whole memory, at least `end` bytes of it. */
  bytes(end: number): Uint8Array {
    if (end > this.#bytes.length) {
      // Another thread may have grown the memory, and only growing makes every engine notice.
      if (end > this.memory.buffer.byteLength) this.memory.grow(0);
      this.#bytes = new Uint8Array(this.memory.buffer);
    }
    return this.#bytes;
  }
}

/** Cuts a flat list into rows. */
export function rowsOf(values: readonly number[], width: number): number[][] {
  return Array.from({ length: values.length / width }, (_, row) => values.slice(row * width, (row + 1) * width));
}
