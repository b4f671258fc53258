// What a backend has to know about directories: the operations on one name in one of them. paths.ts does the rest.
//
// A name is a string with one character for each byte. It has no slash, and is `.` or `..` only where that is said.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from './errno.js';
import { type Awaitable, OpenFile, type Stat, type Times } from './open-file.js';

export interface Opening {
  reads: boolean;
  writes: boolean;
  creates: boolean;
  exclusive: boolean;
  truncates: boolean;
  /** WASI's `fdflags`. */
  flags: number;
}

/** Good for one call only, since a later one may move its directory. No operation follows a link. */
export interface Folder {
  /** Takes `.` and `..` too. */
  stat(name: string): Stat | undefined;
  /** Precondition: it is a directory. */
  enter(name: string): Folder;
  /** Whether the names lead through directories alone, if that can be told faster than by asking for each. */
  areDirectories?(names: string[]): boolean;
  names(): string[];
  readLink(name: string): string;
  /** Where in this tree an absolute link leads, as a path from its top. */
  locate(target: string): string | undefined;
  /** Takes `.` too. Precondition: it is a directory. */
  openDirectory(name: string, tree: Tree): OpenDirectory;
  /** Precondition: it is no directory and no link. */
  openFile(name: string, opening: Opening): OpenFile;
  /** Takes `.` too. */
  setTimes(name: string, times: Times): void;

  // Precondition of these three: the new name is free.
  makeDirectory(name: string): void;
  makeLink(name: string, target: string): void;
  link(name: string, to: Folder, toName: string): void;

  // Precondition of these: the name is there, and is of the right kind.
  rename(name: string, to: Folder, toName: string): void;
  removeFile(name: string): void;
  removeDirectory(name: string): void;
}

/** A directory that a program was given, with all that lies under it. */
export interface Tree {
  /** By which the program knows it. */
  name: string;
  top: OpenDirectory;
}

export abstract class OpenDirectory extends OpenFile {
  /** Its names, as of the latest read from the start. */
  listing: string[] | undefined;
  readonly tree: Tree;
  /** For the top of a tree: hears of each path whose first name is not in it, so that the user can be advised. */
  onMissing: ((name: string, path: string) => void) | undefined;

  /** One that is given to a program has a name in place of a tree. The others keep the top of theirs open. */
  constructor(tree: Tree | string) {
    super({ type: wasi.FILETYPE_DIRECTORY, reads: false, writes: false, seeks: false });
    this.tree = typeof tree === 'string' ? { name: tree, top: this } : tree;
    if (this.tree.top !== this) this.tree.top.retain();
  }

  protected override close(): void {
    if (this.tree.top !== this) this.tree.top.release();
  }

  /** The directory that was opened, wherever it is now. */
  abstract folder(): Folder;

  stat(): Stat {
    return this.folder().stat('.') ?? failWith(wasi.ERRNO_NOENT);
  }

  override setTimes(times: Times): void {
    this.folder().setTimes('.', times);
  }

  override sync(): Awaitable<void> {}
}
