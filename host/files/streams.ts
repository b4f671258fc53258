// Standard streams that the caller's functions stand behind.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { CallerError, failWith } from './errno.js';
import { type Awaitable, HUNG_UP, NOT_READY, OpenFile, type Stat } from './open-file.js';

/** Gives the next bytes, which are not none, or `undefined` at the end. */
export type Pull = () => Promise<Uint8Array | undefined>;

/** It looks like a pipe, or like a terminal. */
abstract class Stream extends OpenFile {
  constructor(reads: boolean, writes: boolean, terminal: boolean) {
    const type = terminal ? wasi.FILETYPE_CHARACTER_DEVICE : wasi.FILETYPE_SOCKET_STREAM;
    super({ type, reads, writes, seeks: false });
  }

  stat(): Stat {
    return { dev: 0n, ino: 0n, type: this.nature.type, nlink: 1n, size: 0n, atim: 0n, mtim: 0n, ctim: 0n };
  }
}

/** Pulls only when a program asks. What a pull throws comes out of that call or the next. */
export class InputStream extends Stream {
  #bytes: Uint8Array = new Uint8Array(0);
  #state: 'idle' | 'pulling' | 'ended' = 'idle';
  #failure: unknown;

  /** What is written to a terminal's input appears on `screen`. */
  constructor(
    private readonly pull: Pull,
    terminal: boolean,
    private readonly screen?: OpenFile,
  ) {
    super(true, screen !== undefined, terminal);
    screen?.retain();
  }

  protected override close(): void {
    this.screen?.release();
  }

  override write(bytes: Uint8Array): Awaitable<number> {
    return (this.screen as OpenFile).write(bytes, null);
  }

  async #refill(): Promise<void> {
    this.#state = 'pulling';
    const bytes = await this.pull().catch((error) => void (this.#failure = error));
    [this.#bytes, this.#state] = [bytes ?? this.#bytes, bytes ? 'idle' : 'ended'];
  }

  /** Gives a source that has its bytes at hand one turn of the event loop. */
  override async readiness(writing: boolean): Promise<number> {
    if (writing) return this.screen ? 0 : NOT_READY;
    if (this.#bytes.length === 0 && this.#state === 'idle')
      await Promise.race([this.#refill(), new Promise((elapsed) => setTimeout(elapsed))]);
    if (this.#failure) throw this.#failure;
    return this.#bytes.length || (this.#state === 'ended' ? HUNG_UP : NOT_READY);
  }

  override async read(length: number): Promise<Uint8Array> {
    if (this.#bytes.length === 0 && (await this.readiness(false)) === NOT_READY) failWith(wasi.ERRNO_AGAIN);
    const taken = this.#bytes.subarray(0, length);
    this.#bytes = this.#bytes.subarray(length);
    return taken;
  }
}

export class OutputStream extends Stream {
  /** The writer waits for a promise from `push`. An error whose `code` is `'EPIPE'` means that nobody reads any more. */
  constructor(
    private readonly push: (bytes: Uint8Array) => unknown,
    terminal: boolean,
  ) {
    super(false, true, terminal);
  }

  override readiness(writing: boolean): number {
    return writing ? 0 : NOT_READY;
  }

  override async write(bytes: Uint8Array): Promise<number> {
    try {
      await this.push(bytes);
      return bytes.length;
    } catch (error) {
      if ((error as { code?: string } | undefined)?.code === 'EPIPE') failWith(wasi.ERRNO_PIPE);
      throw new CallerError(error);
    }
  }
}
