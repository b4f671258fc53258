// One thread's instance of the kernel module.

import { Failure, REPLY_SIZE } from '../../assembly/shared/protocol.js';
import { errorFor, rethrowIfBlocked } from '../common/errors.js';
import { bytesOfBase64 } from '../common/text.js';
import type { AddressSpace, Attachment } from './address-space.js';
import { keepTime } from './coarse-clock.js';
import type { KernelExports } from './exports.js';
import { Channels, type Instance, type Raise, type RawChange, type RawMapping, type ThreadOptions } from './imports.js';
import { staging } from './parcel.js';
import { Sleepers } from './sleepers.js';

/** Embedded by the build, so that there is no file to serve. */
declare const KERNEL_BASE64: string;

/** Gives an emulator that is itself a program pointers to its guest's pages. */
export interface Lender {
  /** Whether the emulator has exited. Its hooks are then not called. */
  hasEnded(): boolean;
  /** Comes before the hooks hear of a new mapping. Returns false if there is no room. */
  lend(mapping: RawMapping): boolean;
  /** A piece of the mapping, with such a pointer in place of its offset in the kernel's memory. */
  translate(mapping: RawMapping, piece: Attachment): Attachment;
  /** Comes after they have heard of its end. */
  repay(mapping: RawMapping): void;
}

/** A process whose hooks this thread calls. */
export interface Listener {
  serial: number;
  pid: number;
  hooks: AddressSpace;
  lender: Lender | undefined;
  /** By inode, for the objects that it has mapped: the size that its hooks know, and how many bytes they have heard of. */
  readonly objects: Map<number, { size: number; mapped: number }>;
}

let callSitesTaken = 0;
let compiled: Promise<WebAssembly.Module> | undefined;

export function kernelModule(): Promise<WebAssembly.Module> {
  return (compiled ??= WebAssembly.compile(bytesOfBase64(KERNEL_BASE64)).catch((error) => {
    rethrowIfBlocked(error);
    throw error;
  }));
}

function throwFailure(failure: Failure, detail: number): never {
  throw errorFor(failure, detail);
}

const throwClosed = (): never => throwFailure(Failure.KernelClosed, 0);
const CLOSED_EXPORTS = new Proxy({} as KernelExports, { get: throwClosed });

/** Nothing else keeps the memory or a view of it, so that `close` lets go of it whatever objects the user still has. */
export class Link {
  exports: KernelExports;
  raw: KernelExports;
  /** The thread's reply area, in three widths. */
  reply: Int32Array;
  replyQuads: BigInt64Array;
  replyBytes: Uint8Array;
  /** One word, which moves whenever the end of an object passes over a mapping. */
  resizes: Int32Array;
  /** Its value when this thread's hooks last caught up. */
  resizesSeen = 0;
  /** One word, which moves whenever a sleeping call of this thread is woken. */
  bell: Int32Array;
  /** One word, which `locate` and `touch` set. */
  #copying: Int32Array;
  readonly changes: RawChange[];
  /** By the address of the process's record. */
  readonly listeners = new Map<number, Listener>();
  readonly sleepers: Sleepers;
  #quickStat: KernelExports['shmStatQuickly'];
  #callSite = 0;

  #stopClock: (() => void) | undefined;

  private constructor(
    readonly module: WebAssembly.Module,
    { exports, raw }: Instance,
    readonly channels: Channels,
  ) {
    this.changes = channels.changes;
    [this.exports, this.raw, this.#quickStat] = [exports, raw, raw.shmStatQuickly];
    const at = exports.replyAddress();
    const { buffer } = this.bytes(at + REPLY_SIZE);
    this.reply = new Int32Array(buffer, at, REPLY_SIZE / 4);
    this.replyQuads = new BigInt64Array(buffer, at, REPLY_SIZE / 8);
    this.replyBytes = new Uint8Array(buffer, at, REPLY_SIZE);
    this.resizes = new Int32Array(buffer, exports.resizesAddress(), 1);
    this.bell = new Int32Array(buffer, exports.bellAddress(), 1);
    const [lock, name, copying] = this.exchange(() => exports.describeWords());
    Object.assign(channels.guard, { lock: new Int32Array(buffer, lock, 1), name });
    this.#copying = new Int32Array(buffer, copying, 1);
    this.sleepers = new Sleepers(this);
  }

  /** `enter` boots the kernel or joins it. A coarse clock uses `sharedLease` rather than start a helper of its own. */
  static async open(
    module: WebAssembly.Module,
    memory: WebAssembly.Memory,
    options: ThreadOptions,
    enter: (exports: KernelExports) => void,
    sharedLease?: number,
  ): Promise<Link> {
    const channels = new Channels(memory, options);
    const link = new Link(module, await channels.instantiate(module, throwFailure, enter), channels);
    if (options.clock !== 'coarse') return link;
    const at = sharedLease ?? link.exports.leaseAddress();
    channels.lease = new Int32Array(link.bytes(at + 8).buffer, at, 2);
    link.exports.useLease(at);
    if (!sharedLease) link.#stopClock = await keepTime(link, channels.lease, options.clockDelay ?? 0);
    return link;
  }

  get memory(): WebAssembly.Memory {
    return this.channels.held.memory;
  }

  get closed(): boolean {
    return this.channels.held.released;
  }

  close(): void {
    this.#stopClock?.();
    this.#stopClock = undefined;
    // Ends any `waitAsync`, which holds the memory.
    Atomics.notify(this.bell, 0);
    Object.assign(this.channels, { source: staging.bytes, target: staging, lease: undefined }).held.release();
    this.exports = this.raw = CLOSED_EXPORTS;
    this.#quickStat = throwClosed;
    this.replyBytes = new Uint8Array(0);
    this.reply = this.bell = this.resizes = this.#copying = this.channels.guard.lock = new Int32Array(1);
    this.replyQuads = new BigInt64Array(0);
  }

  /**
   * V8 inlines a call into WebAssembly only at a place that has always called the same function, and each kernel's
   * functions are its own. For IPC_STAT that is a quarter of its time, so a thread's first four kernels each get a place.
   */
  statQuickly(task: number, serial: number, id: number, idBits: number): number {
    const stat = this.#quickStat;
    // The bundler would merge a chain of `if`s into one call. Values far apart keep V8 from making a jump table.
    switch (this.#callSite) {
      case 100:
        return stat(task, serial, id, idBits);
      case 200:
        return stat(task, serial, id, idBits);
      case 300:
        return stat(task, serial, id, idBits);
      case 400:
        return stat(task, serial, id, idBits);
    }
    this.#callSite ||= 100 * ++callSitesTaken;
    return stat(task, serial, id, idBits);
  }

  /** Until this, no page that the thread has looked up gets another owner, even if another thread detaches it. */
  endCopy(): void {
    if (this.#copying[0]) Atomics.store(this.#copying, 0, 0);
  }

  /** Another instance that acts for this thread, with globals and a way of throwing of its own. */
  sibling(raise: Raise): Instance {
    const [slot, generation] = this.exchange(() => this.exports.describeThread());
    return this.channels.instantiateSync(
      this.module,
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
    return this.channels.held.upTo(end);
  }
}

/** Cuts a flat list into rows. */
export function rowsOf(values: readonly number[], width: number): number[][] {
  return Array.from({ length: values.length / width }, (_, row) => values.slice(row * width, (row + 1) * width));
}
