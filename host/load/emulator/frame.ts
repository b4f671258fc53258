// Reading and writing a guest's memory. The bytes pass through a `struct __sysvipc_frame` on the emulator's stack. A
// call's last write waits there, and the emulator makes it itself once the import has returned, which spares most
// calls a second crossing into WebAssembly.

import { highWord, TWO_32 } from '../../common/arguments.js';
import { type GuestWords, Hook, type HookCaller, USER } from './hooks.js';
import type { Space } from '../space.js';

/** In words. The bytes follow. */
const [ADDRESS_LOW, ADDRESS_HIGH, WRITE_HOOK, USER_POINTER, LENGTH, HEAD] = [0, 1, 2, 3, 4, 6];
const ROOM = 1024;
const FRAME_SIZE = 4 * HEAD + ROOM;

export class Frames {
  /** The address of the innermost call's frame. */
  current = 0;
  /** Whether a `read` or `write` hook is running. It may not call us, since the bytes in transit have only one place. */
  isCopying = false;
  /** Views of the emulator's own memory. */
  words: Int32Array = new Int32Array(0);
  quads: BigInt64Array = new BigInt64Array(0);

  constructor(
    private readonly space: Space,
    private readonly call: HookCaller,
  ) {}

  /** Whether an aligned range lies in the views. */
  holds(address: number, length: number): boolean {
    return (
      address > 0 &&
      (address & 7) === 0 &&
      ((address >> 2) + (length >> 2) <= this.words.length || this.#renew(address, length))
    );
  }

  #renew(address: number, length: number): boolean {
    const { buffer } = this.space.own(address + length);
    [this.words, this.quads] = [new Int32Array(buffer), new BigInt64Array(buffer)];
    return address + length <= buffer.byteLength;
  }

  isFrame(address: number): boolean {
    return this.holds(address, FRAME_SIZE);
  }

  #bytes(length: number): Uint8Array {
    const start = this.current + 4 * HEAD;
    return this.space.own(start + length).subarray(start, start + length);
  }

  #copy(hook: Hook, pointer: number, user: number, address: number, length: number): boolean {
    this.isCopying = true;
    try {
      return this.call(hook, pointer, user, address, length, 0, this.current + 4 * HEAD) === 0;
    } finally {
      this.isCopying = false;
    }
  }

  /** Makes the write that waits, if there is one. Returns false if that fails. */
  #flush(): boolean {
    this.isFrame(this.current);
    const { words } = this;
    const at = this.current >> 2;
    const length = words[at + LENGTH];
    if (length <= 0 || length > ROOM) return true;
    words[at + LENGTH] = 0;
    const address = (words[at + ADDRESS_HIGH] >>> 0) * TWO_32 + (words[at + ADDRESS_LOW] >>> 0);
    return this.#copy(Hook.Write, words[at + WRITE_HOOK], words[at + USER_POINTER], address, length);
  }

  /** Returns the index in `quads` of the bytes. Preconditions: no write waits; they fit. */
  reserve(hooks: GuestWords, address: number, length: number): number {
    const { words } = this;
    const at = this.current >> 2;
    words[at + ADDRESS_LOW] = address;
    words[at + ADDRESS_HIGH] = highWord(address);
    words[at + WRITE_HOOK] = hooks[Hook.Write];
    words[at + USER_POINTER] = hooks[USER];
    words[at + LENGTH] = length;
    return (at + HEAD) >> 1;
  }

  read(hooks: GuestWords, address: number, into: Uint8Array): boolean {
    for (let done = 0; done < into.length; done += ROOM) {
      const length = Math.min(into.length - done, ROOM);
      if (!this.#flush() || !this.#copy(Hook.Read, hooks[Hook.Read], hooks[USER], address + done, length)) return false;
      into.set(this.#bytes(length), done);
    }
    return true;
  }

  write(hooks: GuestWords, address: number, bytes: Uint8Array): boolean {
    for (let done = 0; done < bytes.length; done += ROOM) {
      if (!this.#flush()) return false;
      const part = bytes.length > ROOM ? bytes.subarray(done, done + ROOM) : bytes;
      // The hook may have grown the memory.
      this.isFrame(this.current);
      this.reserve(hooks, address + done, part.length);
      this.#bytes(part.length).set(part);
    }
    return true;
  }
}
