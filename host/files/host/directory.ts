// Directories of the host.
//
// Node has no `openat`. On Linux, a path through /proc/self/fd does the same. Elsewhere a directory is found again by its
// path, and used only while that still leads to the directory that was opened.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type { BigIntStats } from 'node:fs';
import { errnoOf, failWith } from '../errno.js';
import { type Folder, OpenDirectory, type Opening, type Tree } from '../folder.js';
import { OpenFile, type Stat, type Times } from '../open-file.js';
import { HostFile, syncOnHost } from './file.js';
import { setHostTimes, statOf } from './stats.js';
import type { HostSystem } from './system.js';

/** What all the directories of one tree share. */
interface Mount {
  system: HostSystem;
  /** Taken from the mode of each new file and directory, beside this process's own. */
  umask: number;
}

const HANDLES = '/proc/self/fd/';
const native = (path: string): Buffer => Buffer.from(path, 'latin1');
const isSame = (a: BigIntStats | undefined, b: BigIntStats): boolean => a?.dev === b.dev && a.ino === b.ino;

export class HostDirectory extends OpenDirectory {
  readonly #fd: number;
  readonly #path: string;
  /** Only if `#path` could come to lead elsewhere. */
  readonly #identity: BigIntStats | undefined;

  /** `path` has one character for each byte. */
  constructor(
    private readonly mount: Mount,
    path: string,
    tree: Tree | string,
  ) {
    const { fs } = mount.system;
    const fd = fs.openSync(native(path), fs.constants.O_RDONLY | fs.constants.O_DIRECTORY);
    super(tree);
    const [handle, stats] = [HANDLES + fd, fs.fstatSync(fd, { bigint: true })];
    const hasHandle = isSame(fs.statSync(handle, { bigint: true, throwIfNoEntry: false }), stats);
    [this.#fd, this.#path, this.#identity] = hasHandle ? [fd, handle, undefined] : [fd, path, stats];
  }

  protected override close(): void {
    this.mount.system.fs.closeSync(this.#fd);
    super.close();
  }

  folder(): Folder {
    const found = this.#identity && this.mount.system.fs.statSync(native(this.#path), { bigint: true });
    return !this.#identity || isSame(found, this.#identity)
      ? new HostFolder(this.mount, this.#path)
      : failWith(wasi.ERRNO_NOENT);
  }

  override stat(): Stat {
    return statOf(this.mount.system.fs.fstatSync(this.#fd, { bigint: true }));
  }

  override sync(): Promise<void> {
    return syncOnHost(this.mount.system, this.#fd, this);
  }
}

class HostFolder implements Folder {
  readonly #fs: HostSystem['fs'];

  constructor(
    private readonly mount: Mount,
    private readonly path: string,
  ) {
    this.#fs = mount.system.fs;
  }

  #at(name: string): Buffer {
    // Windows would take these for steps of a path, which nobody has checked.
    if (process.platform === 'win32' && /[\\:]/.test(name)) failWith(wasi.ERRNO_NOTCAPABLE);
    return native(`${this.path}/${name}`);
  }

  stat(name: string): Stat | undefined {
    const stats = this.#fs.lstatSync(this.#at(name), { bigint: true, throwIfNoEntry: false });
    return stats && statOf(stats);
  }

  enter(name: string): Folder {
    return new HostFolder(this.mount, `${this.path}/${name}`);
  }

  /** Linux tells where an open directory is, and that is the path as written only if the path has no link in it. */
  areDirectories(names: string[]): boolean {
    if (!this.path.startsWith(HANDLES)) return false;
    const [fs, path] = [this.#fs, names.join('/')];
    let fd: number | undefined;
    try {
      fd = fs.openSync(this.#at(path), fs.constants.O_RDONLY | fs.constants.O_DIRECTORY);
      const [start, reached] = [this.path, HANDLES + fd].map((link) => fs.readlinkSync(link, 'latin1'));
      return reached === `${start}/${path}`.replace(/^\/\//, '/');
    } catch {
      return false;
    } finally {
      if (fd !== undefined) fs.closeSync(fd);
    }
  }

  names(): string[] {
    return this.#fs.readdirSync(this.#at('.'), 'latin1');
  }

  readLink(name: string): string {
    return this.#fs.readlinkSync(this.#at(name), 'latin1');
  }

  /** The host follows the target up to the first name that lies in this tree. */
  locate(target: string): string | undefined {
    const real = (path: string): string =>
      `${this.#fs.realpathSync.native(native(path), 'latin1')}/`.replace('//', '/');
    const [top, names] = [real(this.path), target.split('/')];
    try {
      for (let count = 1; count <= names.length; count++) {
        const reached = real(`${names.slice(0, count).join('/')}/`.replace(/(.)\/$/, '$1'));
        if (reached.startsWith(top)) return [reached.slice(top.length), ...names.slice(count)].join('/');
      }
    } catch {
      // The program must not learn what there is outside.
    }
    return undefined;
  }

  openDirectory(name: string, tree: Tree): OpenDirectory {
    return new HostDirectory(this.mount, this.#at(name).toString('latin1'), tree);
  }

  /** A FIFO that nobody reads yet is EAGAIN, for a writer who would wait. */
  openFile(name: string, opening: Opening): OpenFile {
    const { reads, writes, creates, exclusive, truncates, flags } = opening;
    const { constants } = this.#fs;
    const mode =
      (writes ? (reads ? constants.O_RDWR : constants.O_WRONLY) : constants.O_RDONLY) |
      (creates ? constants.O_CREAT | (exclusive ? constants.O_EXCL : 0) : 0) |
      (truncates ? constants.O_TRUNC : 0) |
      (flags & wasi.FDFLAGS_APPEND && constants.O_APPEND) |
      (flags & wasi.FDFLAGS_DSYNC && constants.O_DSYNC) |
      (flags & (wasi.FDFLAGS_SYNC | wasi.FDFLAGS_RSYNC) && constants.O_SYNC);
    const always = constants.O_NOFOLLOW | constants.O_NONBLOCK | constants.O_NOCTTY;
    try {
      const fd = this.#fs.openSync(this.#at(name), mode | always, 0o666 & ~this.mount.umask);
      return new HostFile(this.mount.system, fd, opening, () => this.#fs.closeSync(fd));
    } catch (error) {
      const waits = errnoOf(error) === wasi.ERRNO_NXIO && !(flags & wasi.FDFLAGS_NONBLOCK);
      if (waits && this.#fs.lstatSync(this.#at(name)).isFIFO()) failWith(wasi.ERRNO_AGAIN);
      throw error;
    }
  }

  setTimes(name: string, times: Times): void {
    const path = this.#at(name);
    setHostTimes(
      times,
      () => this.#fs.lstatSync(path, { bigint: true }),
      (...seconds) => this.#fs.lutimesSync(path, ...seconds),
    );
  }

  makeDirectory(name: string): void {
    this.#fs.mkdirSync(this.#at(name), 0o777 & ~this.mount.umask);
  }

  makeLink(name: string, target: string): void {
    this.#fs.symlinkSync(native(target), this.#at(name));
  }

  link(name: string, to: HostFolder, toName: string): void {
    // Only Linux is sure to link to the link itself.
    if (process.platform !== 'linux' && this.stat(name)?.type === wasi.FILETYPE_SYMBOLIC_LINK)
      failWith(wasi.ERRNO_PERM);
    this.#fs.linkSync(this.#at(name), to.#at(toName));
  }

  rename(name: string, to: HostFolder, toName: string): void {
    this.#fs.renameSync(this.#at(name), to.#at(toName));
  }

  removeFile(name: string): void {
    this.#fs.unlinkSync(this.#at(name));
  }

  removeDirectory(name: string): void {
    this.#fs.rmdirSync(this.#at(name));
  }
}
