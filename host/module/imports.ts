// What the kernel module imports, and the channels by which values cross into it and back.

import { type Imports, instantiate, instantiateSync, type ResultObject } from '@assemblyscript/loader';
import type { Cause, Failure, MappingChange } from '../../assembly/shared/protocol.js';
import { integer, wrongType } from '../common/arguments.js';
import { copyBytes } from '../common/bytes.js';
import { IN_NODE } from '../common/platform.js';
import { readAndAsk } from './coarse-clock.js';
import type { KernelExports } from './exports.js';
import { type Guard, guarded } from './guard.js';
import { HeldMemory, rethrowRefusal } from './memory.js';
import { type Parcel, staging } from './parcel.js';

/** What each thread chooses for itself. */
export interface ThreadOptions {
  /** Milliseconds since 1970, or `'coarse'` for the same seconds as `Date.now` at less cost. Default: `Date.now`. */
  clock?: (() => number) | 'coarse';
  /** Milliseconds that a call waits on a lock holder that shows no sign of life, before it throws. Default: 2000. */
  lockTimeout?: number;
  /** @internal Milliseconds before a coarse clock starts its helper. */
  clockDelay?: number;
}

/** A mapping. `line` is the address that the end of its segment or object would have. A reservation's `memoryOffset` is -1. */
export type RawMapping = [
  start: number,
  end: number,
  prot: number,
  offset: number,
  shmid: number,
  line: number,
  memoryOffset: number,
  inode: number,
  isPrivate: number,
  loanKey: number,
];

/** The arguments of the `mappingChanged` import. */
export type RawChange = [task: number, change: MappingChange, cause: Cause, ...mapping: RawMapping];

export type Raise = (failure: Failure, detail: number) => never;

type Entry = (exports: KernelExports) => void;

export interface Instance {
  readonly exports: KernelExports;
  /** The WebAssembly functions themselves. Only for those that never take the lock directly. */
  readonly raw: KernelExports;
  /** Called before the next access to an attachment, once its program has been summoned. */
  onSummons?: () => void;
}

const LATEST_DATE = 8.64e15;

function checkedClock(clock: (() => number) | undefined): () => number {
  if (clock === undefined) return () => Date.now();
  if (typeof clock !== 'function') throw wrongType('clock', 'a function or "coarse"', clock);
  return () => {
    const now = clock();
    if (typeof now === 'number' && Math.abs(now) <= LATEST_DATE) return now;
    throw wrongType('the result of clock', 'a time in milliseconds', now);
  };
}

/** A browser's main thread may not block. */
export function mayBlock(memory: WebAssembly.Memory): boolean {
  try {
    Atomics.wait(new Int32Array(memory.buffer), 0, 1, 0);
    return true;
  } catch {
    return false;
  }
}

export class Channels {
  /** For `take` and `emit`. */
  input: readonly number[] = [];
  taken = 0;
  output: number[] = [];
  /** For `fetchBytes` and `deliverBytes`. */
  source: Uint8Array = staging.bytes;
  target: Parcel = staging;
  /** The changes to watched mappings that the embedder has not yet heard of, oldest first. */
  readonly changes: RawChange[] = [];
  onOwnWake: (() => void) | undefined = undefined;
  /** The coarse clock's two words, if this thread uses it. */
  lease: Int32Array | undefined = undefined;
  readonly guard: Guard = { lock: new Int32Array(1), name: -1, changes: this.changes };
  readonly held: HeldMemory;
  readonly #lockTimeout: number;
  readonly clock: () => number;

  constructor(memory: WebAssembly.Memory, { clock, lockTimeout = 2000 }: ThreadOptions) {
    this.held = new HeldMemory(memory);
    this.#lockTimeout = lockTimeout === Infinity ? lockTimeout : integer('lockTimeout', lockTimeout, 0);
    this.clock = clock === 'coarse' ? () => (this.lease ? readAndAsk(this.lease) : Date.now()) : checkedClock(clock);
  }

  #fetchBytes(at: number, length: number, position: number): void {
    const { source } = this;
    if (length === 0) return;
    copyBytes(
      source.length === length ? source : source.subarray(position, position + length),
      this.held.upTo(at + length),
      at,
    );
  }

  #deliverBytes(at: number, length: number, position: number): void {
    const { bytes } = this.target.reserve(position + length);
    // A buffer may have been detached while its call slept, and then nobody can read the text.
    if (length > 0 && bytes.length >= position + length) copyBytes(this.held.range(at, length), bytes, position);
  }

  /** `enter` makes the new instance act for a thread. */
  async instantiate(module: WebAssembly.Module, raise: Raise, enter: Entry): Promise<Instance> {
    // `instantiate` looks at the global `Response`, for which Node loads its whole HTTP client.
    if (IN_NODE) return this.instantiateSync(module, raise, enter);
    const [imports, finish] = this.#importsFor(raise, enter);
    return finish(await instantiate(module, imports).catch(rethrowRefusal));
  }

  instantiateSync(module: WebAssembly.Module, raise: Raise, enter: Entry): Instance {
    const [imports, finish] = this.#importsFor(raise, enter);
    let loaded: ResultObject;
    try {
      loaded = instantiateSync(module, imports);
    } catch (error) {
      return rethrowRefusal(error);
    }
    return finish(loaded);
  }

  #importsFor(raise: Raise, enter: Entry): [Imports, (loaded: ResultObject) => Instance] {
    let made: Instance;
    const host = {
      clock: this.clock,
      monotonic: () => performance.now(),
      raise,
      emit: (value: number) => this.output.push(value),
      take: () => this.input[this.taken++],
      fetchBytes: (at: number, length: number, position: number) => this.#fetchBytes(at >>> 0, length >>> 0, position),
      deliverBytes: (at: number, length: number, position: number) => this.#deliverBytes(at >>> 0, length, position),
      mappingChanged: (...change: RawChange) => this.changes.push(change),
      wokeOwnCall: () => this.onOwnWake?.(),
      translateThroughHost: (pid: number, address: number, write: number): number =>
        made.exports.translateUnderLock(pid, address, write),
      locateThroughHost: (address: number, length: number, write: number): number =>
        made.exports.locateUnderLock(address, length, write),
      summoned: () => made.onSummons?.(),
    };
    const finish = ({ instance }: ResultObject): Instance => {
      // The loader's own wrappers collect their arguments in an array, which the hot paths cannot afford.
      const raw = instance.exports as unknown as KernelExports;
      made = { raw, exports: guarded(raw, this.guard) };
      enter(made.exports);
      made.exports.configure(mayBlock(this.held.memory), this.#lockTimeout, 0);
      return made;
    };
    return [{ env: { memory: this.held.memory }, host }, finish];
  }
}
