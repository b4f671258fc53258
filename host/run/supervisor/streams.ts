// The supervisor's end of the standard streams.

import type { HostFile } from '../protocol.js';

/** Gives the next bytes, or `undefined` at the end. */
export type Pull = () => Promise<Uint8Array | undefined>;

/** Read only when a program asks, and shared by all the processes that have it. */
export class Input {
  #bytes: Uint8Array = new Uint8Array(0);
  #atEnd = false;
  #pulling = false;
  readonly #waiting = new Set<() => void>();

  constructor(
    private readonly pull: Pull,
    readonly terminal = false,
  ) {}

  /** Up to `length` bytes, none at the end; or `undefined`, and then `onMore` is called when it is worth asking again. */
  take(length: number, onMore: () => void): Uint8Array | undefined {
    if (this.#bytes.length > 0 || this.#atEnd) {
      const taken = this.#bytes.subarray(0, length);
      this.#bytes = this.#bytes.subarray(length);
      return taken;
    }
    this.#waiting.add(onMore);
    if (!this.#pulling) void this.#refill();
    return undefined;
  }

  async #refill(): Promise<void> {
    this.#pulling = true;
    const bytes = await this.pull().catch(() => undefined);
    [this.#bytes, this.#atEnd, this.#pulling] = [bytes ?? this.#bytes, bytes === undefined, false];
    for (const onMore of this.#waiting) onMore();
    this.#waiting.clear();
  }
}

export interface Output {
  /** The writer waits for a promise. An error whose `code` is `'EPIPE'` means that nobody reads any more. */
  write(bytes: Uint8Array): unknown;
  terminal: boolean;
}

export type Streams = [stdin: Input | HostFile, stdout: Output | HostFile, stderr: Output | HostFile];
