// A process's table of descriptors. Each entry holds one reference to its open file.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from './errno.js';
import { OpenDirectory } from './folder.js';
import { OpenFile } from './open-file.js';
import { ALL_RIGHTS, rightsFor } from './rights.js';

const MOST_DESCRIPTORS = 65536;

export interface Descriptor {
  readonly file: OpenFile;
  readonly rights: number;
  /** The most that a file opened through it can have. */
  readonly inheriting: number;
  /** Whether it is a directory that the program was given. */
  readonly isGiven?: boolean;
}

/** With every right that the file allows. */
export function descriptorFor(file: OpenFile): Descriptor {
  const isGiven = file instanceof OpenDirectory;
  return { file, rights: rightsFor(file.nature), inheriting: isGiven ? ALL_RIGHTS : 0, isGiven };
}

export class Descriptors {
  #table: (Descriptor | undefined)[];

  /**
   * The given directories that the program has closed, as a daemon closes everything. Its C library still reaches every
   * path through their numbers, so they stay for that alone, and no other directory gets such a number.
   */
  readonly #closed: Map<number, Descriptor>;

  /** With `onLost`, a closed directory is gone as WASI demands, and that is called when the program tries to use it. */
  constructor(
    entries: (Descriptor | undefined)[],
    private readonly onLost?: (name: string) => void,
    closed = new Map<number, Descriptor>(),
  ) {
    this.#table = entries;
    this.#closed = closed;
    for (const entry of [...entries, ...closed.values()]) entry?.file.retain();
  }

  /** For a child. `inherit` gives the file that it gets for each of the parent's. */
  copy(inherit: (file: OpenFile) => OpenFile = (file) => file): Descriptors {
    const files = new Map(this.#table.flatMap((entry) => (entry ? [[entry.file, inherit(entry.file)]] : [])));
    const table = this.#table.map((entry) => entry && { ...entry, file: files.get(entry.file) as OpenFile });
    return new Descriptors(table, this.onLost, new Map(this.#closed));
  }

  get(fd: number): Descriptor {
    return this.#table[fd] ?? failWith(wasi.ERRNO_BADF);
  }

  /** What a path starts from. */
  getStart(fd: number): Descriptor {
    const closed = this.#closed.get(fd);
    if (closed && !this.onLost) return closed;
    if (closed) this.onLost?.((closed.file as OpenDirectory).tree.name);
    return this.get(fd);
  }

  /** The C library asks for this before it opens a path. A file may have the number of a closed directory meanwhile. */
  getDescribed(fd: number): Descriptor {
    const open = this.#table[fd];
    const closed = this.onLost ? undefined : this.#closed.get(fd);
    return open ? { ...open, inheriting: (closed ?? open).inheriting } : this.getStart(fd);
  }

  /** The lowest number that is free, from `least` up. */
  vacancy(least = 0, forDirectory = false): number {
    const hole = this.#table.indexOf(undefined, least);
    const fd = hole >= 0 ? hole : Math.max(this.#table.length, least);
    if (forDirectory && !this.onLost && this.#closed.has(fd)) return this.vacancy(fd + 1, true);
    return fd < MOST_DESCRIPTORS ? fd : failWith(least < MOST_DESCRIPTORS ? wasi.ERRNO_MFILE : wasi.ERRNO_INVAL);
  }

  /** Closes what had that number. */
  put(fd: number, descriptor: Descriptor | undefined): number {
    if (fd < 0 || fd >= MOST_DESCRIPTORS) failWith(wasi.ERRNO_BADF);
    while (this.#table.length <= fd) this.#table.push(undefined);
    const old = this.#table[fd];
    this.#table[fd] = descriptor;
    descriptor?.file.retain();
    if (old?.isGiven) this.#closed.set(fd, old);
    else old?.file.release();
    if (descriptor?.file instanceof OpenDirectory) {
      this.#closed.get(fd)?.file.release();
      this.#closed.delete(fd);
    }
    return fd;
  }

  closeAll(): void {
    for (const entry of [...this.#table.splice(0), ...this.#closed.values()]) entry?.file.release();
    this.#closed.clear();
  }
}
