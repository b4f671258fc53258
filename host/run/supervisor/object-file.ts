// A shared memory object as an open file. Each process has one of its own, for its own handle, and they share the offset.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { O_ACCMODE, O_RDONLY, O_RDWR, O_WRONLY } from '../../../assembly/shared/constants.js';
import { failWith } from '../../files/errno.js';
import { OpenFile, type Stat } from '../../files/open-file.js';
import type { ObjectStatus } from '../../kernel/object-status.js';
import type { Process } from '../../kernel/process.js';
import { wasiResult } from '../../load/errno.js';
import { type Cursor, filestatWords, O_APPEND, OpenObject } from '../../load/open-objects.js';

/** Makes a call for a process, unless that has been exited. */
export type InKernel = <T>(process: Process, call: () => T) => Promise<T | undefined>;

export class ObjectFile extends OpenFile {
  readonly #object: OpenObject;

  constructor(
    private readonly inKernel: InKernel,
    private readonly process: Process,
    readonly opened: number,
    /** Linux's. */
    private readonly how: number,
    cursor: Cursor = { offset: 0, appends: (how & O_APPEND) !== 0 },
  ) {
    const access = how & O_ACCMODE;
    const [reads, writes] = [O_RDONLY, O_WRONLY].map((only) => access === only || access === O_RDWR);
    super({ type: wasi.FILETYPE_REGULAR_FILE, reads, writes, seeks: true });
    this.#object = new OpenObject(process.handle, opened, cursor);
  }

  /** The kernel has given the child a handle with the same number. */
  inheritedBy(child: Process): ObjectFile {
    return new ObjectFile(this.inKernel, child, this.opened, this.how, this.#object.cursor);
  }

  async #call<T>(call: (object: OpenObject) => T): Promise<T> {
    const outcome = (await this.inKernel(this.process, () => call(this.#object))) ?? failWith(wasi.ERRNO_BADF);
    return typeof outcome === 'number' && outcome < 0 ? failWith(-wasiResult(outcome)) : outcome;
  }

  protected override close(): void {
    // Whatever keeps the handle open now, the process's exit closes it.
    this.inKernel(this.process, () => this.process.close(this.opened)).catch(() => undefined);
  }

  override flags(): number {
    return this.#object.cursor.appends ? wasi.FDFLAGS_APPEND : 0;
  }

  override setFlags(flags: number): void {
    this.#object.cursor.appends = (flags & wasi.FDFLAGS_APPEND) !== 0;
  }

  override read(length = 0, position: number | null = null): Promise<Uint8Array> {
    return this.#call((object) => object.read(length, position) as Uint8Array);
  }

  override write(bytes: Uint8Array, position: number | null): Promise<number> {
    return this.#call((object) => object.write(bytes, position));
  }

  override async seek(by: bigint, whence: number): Promise<bigint> {
    return BigInt(await this.#call((object) => object.seek(Number(by), whence)));
  }

  override async setSize(size: number): Promise<void> {
    await this.#call((object) => object.resize(size));
  }

  override sync(): void {}

  async stat(): Promise<Stat> {
    const status = await this.#call((object) => object.status() as ObjectStatus);
    const [dev, ino, type, nlink, size, atim, mtim, ctim] = filestatWords(status);
    return { dev, ino, type: Number(type), nlink, size, atim, mtim, ctim };
  }
}
