// One thread's instance of the kernel module, and the channels by which values cross into it and back.

import { instantiate } from '@assemblyscript/loader';
import { type Failure, REPLY_SIZE } from '../assembly/shared/protocol.js';
import { integer, wrongType } from './arguments.js';
import { errorFor } from './errors.js';
import type { KernelExports } from './exports.js';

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

type Raise = (failure: Failure, detail: number) => never;

const LATEST_DATE = 8.64e15;

let compiled: Promise<WebAssembly.Module> | undefined;

export function kernelModule(): Promise<WebAssembly.Module> {
  return (compiled ??= WebAssembly.compile(Uint8Array.from(atob(KERNEL_BASE64), (char) => char.charCodeAt(0))));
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
function maySleep(memory: WebAssembly.Memory): boolean {
  try {
    Atomics.wait(new Int32Array(memory.buffer), 0, 1, 0);
    return true;
  } catch {
    return false;
  }
}

interface Channels {
  input: readonly number[];
  taken: number;
  output: number[];
  changes: RawChange[];
}

export class Link {
  /** The thread's reply area. */
  readonly reply: Int32Array;
  #bytes: Uint8Array;

  private constructor(
    readonly module: WebAssembly.Module,
    readonly memory: WebAssembly.Memory,
    readonly exports: KernelExports,
    private readonly channels: Channels,
    private readonly instantiateAgain: (raise: Raise) => Promise<KernelExports>,
  ) {
    this.#bytes = new Uint8Array(memory.buffer);
    const at = exports.replyAddress();
    this.reply = new Int32Array(this.bytes(at + REPLY_SIZE).buffer, at, REPLY_SIZE / 4);
  }

  /** `enter` boots the kernel or joins it. */
  static async open(
    module: WebAssembly.Module,
    memory: WebAssembly.Memory,
    { clock, lockTimeout = 2000 }: ThreadOptions,
    enter: (exports: KernelExports) => void,
  ): Promise<Link> {
    if (lockTimeout !== Infinity) integer('lockTimeout', lockTimeout, 0);
    const channels: Channels = { input: [], taken: 0, output: [], changes: [] };
    const host = {
      clock: checkedClock(clock),
      monotonic: () => performance.now(),
      emit: (value: number) => channels.output.push(value),
      take: () => channels.input[channels.taken++],
      mappingChanged: (...change: RawChange) => channels.changes.push(change),
    };
    async function newInstance(raise: Raise): Promise<KernelExports> {
      const { instance } = await instantiate(module, { env: { memory }, host: { ...host, raise } });
      // The loader's own wrappers collect their arguments in an array, which the hot paths cannot afford.
      const exports = instance.exports as unknown as KernelExports;
      exports.configure(maySleep(memory), lockTimeout, 0);
      return exports;
    }
    const exports = await newInstance((failure, detail) => {
      throw errorFor(failure, detail);
    });
    enter(exports);
    return new Link(module, memory, exports, channels, newInstance);
  }

  /** Another instance that acts for this thread, with globals and a way of throwing of its own. */
  async sibling(raise: Raise): Promise<KernelExports> {
    const exports = await this.instantiateAgain(raise);
    const [slot, generation] = this.exchange(() => this.exports.describeThread());
    exports.becomeThread(slot, generation);
    return exports;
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

  /** The changes to watched mappings that the embedder has not yet heard of, oldest first. */
  get changes(): RawChange[] {
    return this.channels.changes;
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
