// The files, directories and links of a tree in memory, and the room that they take.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from '../errno.js';
import { nowInNanoseconds, type Stat, type Times } from '../open-file.js';

/** In bytes, for one tree. */
export const CAPACITY = 256 << 20;
/** What each file and each name counts for, beside its bytes. */
const OVERHEAD = 256;
/** Linux numbers its file systems in memory from 1 up. */
const DEVICE = 1n;

export class Volume {
  used = 0;
  lastInode = 1n;

  /** A negative amount gives room back. */
  take(bytes: number): void {
    if (this.used + bytes > CAPACITY) failWith(wasi.ERRNO_NOSPC);
    this.used += bytes;
  }
}

/** It lasts while it has a name or is open. */
export abstract class Inode {
  readonly ino: bigint;
  names = 0;
  opens = 0;
  /** Of a file's bytes, or of a link's target. */
  size = 0;
  atim = nowInNanoseconds();
  mtim = this.atim;
  ctim = this.atim;

  constructor(
    readonly volume: Volume,
    readonly type: number,
  ) {
    this.ino = ++volume.lastInode;
  }

  protected get links(): number {
    return this.names;
  }

  stat(): Stat {
    const { ino, type, atim, mtim, ctim } = this;
    return { dev: DEVICE, ino, type, nlink: BigInt(this.links), size: BigInt(this.size), atim, mtim, ctim };
  }

  setTimes([atim, mtim]: Times): void {
    [this.atim, this.mtim, this.ctim] = [atim ?? this.atim, mtim ?? this.mtim, nowInNanoseconds()];
  }

  touch(): void {
    this.mtim = this.ctim = nowInNanoseconds();
  }

  count(names: number, opens: number): void {
    const wasUsed = this.names + this.opens > 0;
    const isUsed = this.names + names + this.opens + opens > 0;
    if (wasUsed !== isUsed) this.volume.take((isUsed ? 1 : -1) * (OVERHEAD + this.size));
    this.names += names;
    this.opens += opens;
  }
}

export class FileNode extends Inode {
  /** Zeros from `size` on. */
  #bytes = new Uint8Array(0);

  constructor(volume: Volume) {
    super(volume, wasi.FILETYPE_REGULAR_FILE);
  }

  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.size);
  }

  resize(size: number): void {
    this.volume.take(size - this.size);
    if (size > this.#bytes.length || size < this.#bytes.length / 4) {
      const moved = new Uint8Array(Math.max(size, Math.min(2 * Math.min(size, this.size), CAPACITY)));
      moved.set(this.#bytes.subarray(0, Math.min(size, this.size)));
      this.#bytes = moved;
    }
    this.#bytes.fill(0, size, this.size);
    this.size = size;
    this.touch();
  }

  /** As on a disk, it writes what there is room for, and fails only if that is nothing. */
  write(bytes: Uint8Array, position: number): number {
    const length = Math.min(bytes.length, this.size + CAPACITY - this.volume.used - position);
    if (length <= 0) return bytes.length && failWith(wasi.ERRNO_NOSPC);
    this.resize(Math.max(this.size, position + length));
    this.#bytes.set(bytes.subarray(0, length), position);
    return length;
  }
}

export class LinkNode extends Inode {
  constructor(
    volume: Volume,
    readonly target: string,
  ) {
    super(volume, wasi.FILETYPE_SYMBOLIC_LINK);
    this.size = target.length;
  }
}

export class DirectoryNode extends Inode {
  readonly entries = new Map<string, Inode>();
  parent: DirectoryNode = this;
  #subdirectories = 0;

  constructor(volume: Volume) {
    super(volume, wasi.FILETYPE_DIRECTORY);
  }

  protected override get links(): number {
    return this.names && 2 + this.#subdirectories;
  }

  /** Whether it is this directory, or lies under it. */
  holds(other: DirectoryNode): boolean {
    while (other !== this && other.parent !== other) other = other.parent;
    return other === this;
  }

  /** Precondition: the name is free. */
  add<T extends Inode>(name: string, node: T): T {
    if (this.names === 0) failWith(wasi.ERRNO_NOENT);
    // Asking for all the room first leaves nothing to undo.
    const most = 2 * OVERHEAD + (node.names + node.opens > 0 ? -OVERHEAD : node.size);
    this.volume.take(most);
    this.volume.take(OVERHEAD - most);
    node.count(1, 0);
    this.place(name, node);
    return node;
  }

  remove(name: string): void {
    this.take(name).count(-1, 0);
    this.volume.take(-OVERHEAD);
  }

  /** `place` and `take` move a name that is already counted. */
  place(name: string, node: Inode): void {
    this.entries.set(name, node);
    if (node instanceof DirectoryNode) [node.parent, this.#subdirectories] = [this, this.#subdirectories + 1];
    this.touch();
  }

  take(name: string): Inode {
    const node = this.entries.get(name) as Inode;
    this.entries.delete(name);
    if (node instanceof DirectoryNode) this.#subdirectories--;
    this.touch();
    return node;
  }
}
