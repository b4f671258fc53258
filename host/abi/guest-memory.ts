// Copying structs to and from a guest, whose buffer may lie in its own memory or in an attached segment.

import { STAT_SIZE } from '../../assembly/shared/protocol.js';
import { isBytes, wrongType } from '../common/arguments.js';
import { KernelError } from '../common/errors.js';
import { readBytes, writeBytes } from '../module/attached-bytes.js';
import type { Handle } from '../module/handle.js';
import { attachedPieces } from '../module/pieces.js';

/** For guests behind an MMU. `false` means EFAULT. The arrays are reused: do not keep them. */
export interface MemoryAccessor {
  read(addr: number, into: Uint8Array): boolean;
  write(addr: number, bytes: Uint8Array): boolean;
}

export type GuestMemory = WebAssembly.Memory | Uint8Array | MemoryAccessor;

/** @internal */
export function checkGuestMemory(memory: GuestMemory): void {
  if (memory instanceof WebAssembly.Memory || isBytes(memory)) return;
  if (typeof memory?.read === 'function' && typeof memory.write === 'function') return;
  throw wrongType('memory', 'a WebAssembly.Memory, a Uint8Array, or an object with read and write', memory);
}

/** @internal Where a write waits for an accessor that makes it once the call has returned. */
export interface Outbox {
  readonly quads: BigInt64Array;
  /** Returns the index in `quads` at which to put the bytes. */
  reserve(address: number, length: number): number;
}

/** Up to here a loop is faster than making a subarray. */
const SHORT_COPY = 128;
/** Above that of every ABI. */
const HIGHEST_ADDRESS = 2 ** 52;
const NO_BYTES = new Uint8Array(0);
const NO_QUADS = new BigInt64Array(0);

/** @internal */
export class GuestPort {
  #memory: GuestMemory | undefined = undefined;
  /** The guest's bytes, unless it has an accessor. Reading `buffer` is slow, so this is only renewed when too short. */
  #bytes: Uint8Array = NO_BYTES;
  #accessor: MemoryAccessor | undefined = undefined;

  #quads: BigInt64Array = NO_QUADS;

  outbox: Outbox | undefined = undefined;

  constructor(readonly handle: Handle) {}

  get memory(): GuestMemory | undefined {
    return this.#memory;
  }

  set memory(memory: GuestMemory | undefined) {
    this.#memory = memory;
    this.#setBytes(isBytes(memory) ? memory : NO_BYTES);
    this.#accessor = isBytes(memory) || memory instanceof WebAssembly.Memory ? undefined : memory;
  }

  #reaches(end: number): boolean {
    if (end > this.#bytes.length && this.#memory instanceof WebAssembly.Memory)
      this.#setBytes(new Uint8Array(this.#memory.buffer));
    return end <= this.#bytes.length;
  }

  /** Null is never a valid pointer, and an attachment hides whatever the guest has at its addresses. */
  copy(address: number, bytes: Uint8Array, toGuest: boolean): boolean {
    const { link, task, serial } = this.handle;
    if (bytes.length === 0) return true;
    if (address === 0 || address + bytes.length > Number.MAX_SAFE_INTEGER) return false;
    if (link.exports.isAttached(task, serial, address, bytes.length))
      return this.#copyAttached(address, bytes, toGuest) || this.#copyInPieces(address, bytes, toGuest);
    return this.#copyOwn(address, bytes, toGuest);
  }

  /** For a range of which only some is attached. */
  #copyInPieces(address: number, bytes: Uint8Array, toGuest: boolean): boolean {
    const end = address + bytes.length;
    const part = (from: number, to: number): Uint8Array => bytes.subarray(from - address, to - address);
    let at = address;
    for (const { addr, length } of attachedPieces(this.handle, address, end)) {
      if (addr > at && !this.#copyOwn(at, part(at, addr), toGuest)) return false;
      at = addr + length;
      if (!this.#copyAttached(addr, part(addr, at), toGuest)) return false;
    }
    return at === end || this.#copyOwn(at, part(at, end), toGuest);
  }

  #copyOwn(address: number, bytes: Uint8Array, toGuest: boolean): boolean {
    if (this.#accessor) return toGuest ? this.#accessor.write(address, bytes) : this.#accessor.read(address, bytes);
    if (!this.#reaches(address + bytes.length)) return false;
    if (toGuest) this.#bytes.set(bytes, address);
    else if (bytes.length > SHORT_COPY) bytes.set(this.#bytes.subarray(address, address + bytes.length));
    else for (let i = 0; i < bytes.length; i++) bytes[i] = this.#bytes[address + i];
    return true;
  }

  /** Whether a 64-bit stat at `address` can go straight to aligned plain memory or the outbox, unless an attachment hides that. */
  holdsWideStat(address: number): boolean {
    const at = address >>> 3;
    if (at * 8 === address && at !== 0 && at + STAT_SIZE / 8 <= this.#quads.length) return true;
    return this.outbox !== undefined && address !== 0 && address < HIGHEST_ADDRESS;
  }

  /** Moves it there straight from the reply area, and clears its padding. */
  deliverWideStat(address: number): void {
    const { outbox } = this;
    const at = outbox === undefined ? address >>> 3 : outbox.reserve(address, STAT_SIZE);
    const to = outbox === undefined ? this.#quads : outbox.quads;
    // V8 does not unroll loops, and a loop here costs as much as the stat itself.
    const from = this.handle.link.replyQuads;
    to[at] = from[0];
    to[at + 1] = from[1];
    to[at + 2] = from[2];
    to[at + 3] = from[3];
    to[at + 4] = 0n;
    to[at + 5] = 0n;
    to[at + 6] = from[6];
    to[at + 7] = from[7];
    to[at + 8] = from[8];
    to[at + 9] = from[9];
    to[at + 10] = from[10];
    to[at + 11] = from[11];
    to[at + 12] = 0n;
    to[at + 13] = 0n;
  }

  #setBytes(bytes: Uint8Array): void {
    this.#bytes = bytes;
    const aligned = bytes.byteOffset % 8 === 0;
    this.#quads = aligned ? new BigInt64Array(bytes.buffer, bytes.byteOffset, Math.floor(bytes.length / 8)) : NO_QUADS;
  }

  #copyAttached(address: number, bytes: Uint8Array, toGuest: boolean): boolean {
    try {
      if (toGuest) writeBytes(this.handle, address, bytes);
      else bytes.set(readBytes(this.handle, address, bytes.length));
      return true;
    } catch (error) {
      if (error instanceof KernelError && error.code === 'SIGSEGV') return false;
      throw error;
    }
  }
}
