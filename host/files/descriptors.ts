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

  constructor(entries: (Descriptor | undefined)[]) {
    this.#table = entries;
    for (const entry of entries) entry?.file.retain();
  }

  /** For a child. */
  copy(): Descriptors {
    return new Descriptors([...this.#table]);
  }

  get(fd: number): Descriptor {
    return this.#table[fd] ?? failWith(wasi.ERRNO_BADF);
  }

  /** The lowest number that is free, from `least` up. */
  vacancy(least = 0): number {
    const hole = this.#table.indexOf(undefined, least);
    const fd = hole >= 0 ? hole : Math.max(this.#table.length, least);
    return fd < MOST_DESCRIPTORS ? fd : failWith(least < MOST_DESCRIPTORS ? wasi.ERRNO_MFILE : wasi.ERRNO_INVAL);
  }

  /** Closes what had that number. */
  put(fd: number, descriptor: Descriptor | undefined): number {
    if (fd < 0 || fd >= MOST_DESCRIPTORS) failWith(wasi.ERRNO_BADF);
    while (this.#table.length <= fd) this.#table.push(undefined);
    const old = this.#table[fd];
    this.#table[fd] = descriptor;
    descriptor?.file.retain();
    old?.file.release();
    return fd;
  }

  closeAll(): void {
    for (const entry of this.#table.splice(0)) entry?.file.release();
  }
}
