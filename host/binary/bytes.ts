// Reading and writing the integers, names and vectors of WebAssembly's binary format.

import { decodeText, encodeText } from '../common/text.js';
import { malformed } from './module-error.js';

/** Every read is checked against `end`. Positions count from the start of the module, for error messages. */
export class Reader {
  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
    readonly end = bytes.length,
  ) {}

  get done(): boolean {
    return this.at >= this.end;
  }

  fail(cause: string): never {
    throw malformed(`${cause} at byte ${this.at}`);
  }

  skip(length: number): void {
    if (length > this.end - this.at) this.fail('unexpected end');
    this.at += length;
  }

  byte(): number {
    if (this.at >= this.end) this.fail('unexpected end');
    return this.bytes[this.at++];
  }

  u32(): number {
    let value = 0;
    for (let shift = 0; shift < 35; shift += 7) {
      const byte = this.byte();
      if (shift === 28 && byte > 15) break;
      value |= (byte & 127) << shift;
      if (byte < 128) return value >>> 0;
    }
    return this.fail('integer too large');
  }

  s32(): number {
    let [value, shift] = [0, 0];
    for (let more = true; more; shift += 7) {
      const byte = this.byte();
      value |= (byte & 127) << shift;
      more = byte > 127;
    }
    return shift < 32 ? (value << (32 - shift)) >> (32 - shift) : value;
  }

  /** Any LEB128 number. The engine checks its range. */
  skipInteger(): void {
    while (this.byte() > 127);
  }

  /** A part that starts with its length. */
  sized(): Reader {
    const length = this.u32();
    this.skip(length);
    return new Reader(this.bytes, this.at - length, this.at);
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.at, this.end);
  }

  name(): string {
    return decodeText(this.sized().rest());
  }

  /** Reads a count, and calls `item` that often. */
  each(item: (index: number) => void): number {
    const count = this.u32();
    if (count > this.end - this.at) this.fail('count too large');
    for (let index = 0; index < count; index++) item(index);
    return count;
  }
}

/** Up to here a loop is faster than making a subarray. */
const SHORT_COPY = 48;

export class Writer {
  length = 0;
  #bytes: Uint8Array<ArrayBuffer>;

  constructor(capacity = 256) {
    this.#bytes = new Uint8Array(capacity);
  }

  clear(): this {
    this.length = 0;
    return this;
  }

  #grow(extra: number): void {
    const larger = new Uint8Array(2 * (this.length + extra));
    larger.set(this.#bytes);
    this.#bytes = larger;
  }

  byte(value: number): this {
    if (this.length === this.#bytes.length) this.#grow(1);
    this.#bytes[this.length++] = value;
    return this;
  }

  u32(value: number): this {
    for (; value > 127; value >>>= 7) this.byte(value | 128);
    return this.byte(value);
  }

  s32(value: number): this {
    for (; value > 63 || value < -64; value >>= 7) this.byte(value | 128);
    return this.byte(value & 127);
  }

  copy(source: Uint8Array, start = 0, end = source.length): this {
    if (this.length + end - start > this.#bytes.length) this.#grow(end - start);
    const bytes = this.#bytes;
    if (end - start > SHORT_COPY) bytes.set(source.subarray(start, end), this.length);
    else for (let from = start, to = this.length; from < end; from++, to++) bytes[to] = source[from];
    this.length += end - start;
    return this;
  }

  append(other: Writer): this {
    return this.copy(other.#bytes, 0, other.length);
  }

  sized(content: Uint8Array): this {
    return this.u32(content.length).copy(content);
  }

  name(text: string): this {
    return this.sized(encodeText(text));
  }

  /** A view, good until the next write. */
  result(): Uint8Array<ArrayBuffer> {
    return this.#bytes.subarray(0, this.length);
  }
}
