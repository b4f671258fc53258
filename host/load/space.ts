// A program's address space as the host sees it: its own memory below 2 GiB, and attachments above.

import { PAGE_SIZE } from '../../assembly/shared/constants.js';
import { WASM_PAGE_SIZE } from '../../assembly/shared/protocol.js';
import { viewOf } from '../common/bytes.js';
import { readBytes, viewPieces, writeBytes } from '../module/attached-bytes.js';
import type { Handle } from '../module/handle.js';
import { ATTACHMENTS_START } from '../passes/segments/contract.js';
import type { Scratch } from './scratch.js';

const USUAL_UMASK = 0o022;

export class Space {
  /** If it has one. Known once the program has been instantiated, which is before any of it runs. */
  memory: WebAssembly.Memory | undefined;
  /** For copies of arguments, if its runtime needs any. */
  scratch: Scratch | undefined;
  /** How many pages at the end of the memory are the scratch's, and not the program's. */
  hidden: { value: number } | undefined;
  /** The address of the C library's variable for the umask, if the program has one. */
  umaskAt: number | undefined;
  #bytes = new Uint8Array(0);

  constructor(readonly handle: Handle) {}

  /** The program's own memory: at least `end` bytes of it, if it has so many. */
  own(end: number): Uint8Array {
    // Growing empties the old view, or leaves it too short.
    if (end >= this.#bytes.length && this.memory) this.#bytes = new Uint8Array(this.memory.buffer);
    return this.#bytes;
  }

  /** How many bytes from the start of a range can be accessed. */
  reach(address: number, length: number, write: boolean): number {
    const { link, task, serial } = this.handle;
    if (address >= ATTACHMENTS_START) return link.exports.reach(task, serial, address, length, write);
    const hidden = (this.hidden?.value ?? 0) * WASM_PAGE_SIZE;
    return Math.max(0, Math.min(length, this.own(address + length + hidden).length - hidden - address));
  }

  umask(): number {
    const at = this.umaskAt;
    return at && this.reach(at, 2, false) === 2 ? viewOf(this.read(at, 2)).getUint16(0, true) : USUAL_UMASK;
  }

  /** With its zero. Undefined if that is out of reach. It reads no page that C would not. */
  stringLength(address: number): number | undefined {
    for (let at = address; ;) {
      const length = this.reach(at, PAGE_SIZE - (at % PAGE_SIZE), false);
      if (length === 0) return undefined;
      const zero = this.read(at, length).indexOf(0);
      if (zero >= 0) return at + zero + 1 - address;
      at += length;
    }
  }

  /** A string's bytes, without its zero. Undefined for a null pointer, or if they are out of reach. */
  nameAt(address: number): Uint8Array | undefined {
    const length = address === 0 ? undefined : this.stringLength(address);
    return length === undefined ? undefined : this.read(address, length - 1);
  }

  isAttached(address: number): boolean {
    return address >= ATTACHMENTS_START && this.reach(address, 1, false) > 0;
  }

  /** The bytes themselves, in one piece or several, until the program next runs. Precondition: the range is within reach. */
  pieces(address: number, length: number): Uint8Array[] {
    if (address >= ATTACHMENTS_START) return viewPieces(this.handle, address, length, false);
    return [this.own(address + length).subarray(address, address + length)];
  }

  /** Precondition: the range is within reach. */
  read(address: number, length: number): Uint8Array {
    if (address >= ATTACHMENTS_START) return readBytes(this.handle, address, length);
    return this.own(address + length).slice(address, address + length);
  }

  /** Precondition: the range is within reach. */
  write(address: number, bytes: Uint8Array): void {
    if (address >= ATTACHMENTS_START) writeBytes(this.handle, address, bytes);
    else if (bytes.length > 0) this.own(address + bytes.length).set(bytes, address);
  }
}
