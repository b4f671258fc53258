// A directory of the host, out of which no path leads.

import { type Fd, wasi } from '@bjorn3/browser_wasi_shim';
import { type HostDirectory, hostFile } from '../protocol.js';
import { Descriptor } from './files.js';
import { filestatOf, type HostAccess, OpenHostFile, timesFrom, typeOf } from './host-files.js';
import { failWith } from './self.js';

const ALL_RIGHTS = 2n ** 30n - 1n;
const MOST_LINKS = 40;

export class OpenHostDirectory extends Descriptor {
  #listing: string[] = [];

  constructor(
    readonly description: HostDirectory,
    private readonly host: HostAccess,
  ) {
    super();
  }

  /** Follows links itself, one step at a time, so that it can refuse the step that leaves. */
  override locate(path: string, follow: boolean): string {
    const { fs } = this.host;
    const root = this.description.path.replace(/\/$/, '');
    const split = (text: string): string[] => text.split(process.platform === 'win32' ? /[/\\]/ : '/');
    if (path === '' || path.includes('\0')) failWith(path ? wasi.ERRNO_INVAL : wasi.ERRNO_NOENT);
    if (path.startsWith('/')) failWith(wasi.ERRNO_NOTCAPABLE);
    const [walked, rest] = [[root], split(path)];
    for (let links = 0, name; (name = rest.shift()) !== undefined;) {
      if (name === '..' && walked.length === 1) failWith(wasi.ERRNO_NOTCAPABLE);
      if (name === '..') walked.pop();
      if (['', '.', '..'].includes(name)) continue;
      walked.push(name);
      const found =
        (follow || rest.length > 0) && fs.lstatSync(walked.join('/'), { throwIfNoEntry: rest.some(Boolean) });
      if (!found || !found.isSymbolicLink()) continue;
      if (++links > MOST_LINKS) failWith(wasi.ERRNO_LOOP);
      let target = fs.readlinkSync(walked.join('/'));
      walked.pop();
      if (/^(\/|\\|\w:)/.test(target)) {
        if (!`${target}/`.startsWith(`${root}/`)) failWith(wasi.ERRNO_NOTCAPABLE);
        [walked.length, target] = [1, target.slice(root.length)];
      }
      rest.unshift(...split(target));
    }
    return walked.join('/') + (walked.length === 1 ? '/.' : path.endsWith('/') ? '/' : '');
  }

  override fd_prestat_get(): ReturnType<Fd['fd_prestat_get']> {
    const { name } = this.description;
    return name === undefined ? failWith(wasi.ERRNO_BADF) : { ret: 0, prestat: wasi.Prestat.dir(name) };
  }

  override fd_fdstat_get(): ReturnType<Fd['fd_fdstat_get']> {
    const fdstat = new wasi.Fdstat(wasi.FILETYPE_DIRECTORY, 0);
    fdstat.fs_rights_base = fdstat.fs_rights_inherited = ALL_RIGHTS;
    return { ret: 0, fdstat };
  }

  override fd_filestat_get(): ReturnType<Fd['fd_filestat_get']> {
    return this.path_filestat_get(0, '.');
  }

  override fd_read(): never {
    return failWith(wasi.ERRNO_ISDIR);
  }

  override fd_sync(): number {
    const { fs } = this.host;
    const fd = fs.openSync(this.description.path, 'r');
    try {
      fs.fsyncSync(fd);
    } finally {
      fs.closeSync(fd);
    }
    return 0;
  }

  override fd_readdir_single(cookie: bigint): ReturnType<Fd['fd_readdir_single']> {
    const [{ fs }, { path }] = [this.host, this.description];
    if (cookie === 0n) this.#listing = fs.readdirSync(path);
    for (let at = Number(cookie); at >= 0 && at < this.#listing.length; at++) {
      const name = this.#listing[at];
      const stats = fs.lstatSync(`${path}/${name}`, { bigint: true, throwIfNoEntry: false });
      if (stats) return { ret: 0, dirent: new wasi.Dirent(BigInt(at + 1), stats.ino, name, typeOf(stats)) };
    }
    return { ret: 0, dirent: null };
  }

  override path_open(
    follow: number,
    relative: string,
    how: number,
    rights: bigint,
    _: bigint,
    flags: number,
  ): { ret: number; fd_obj: Descriptor } {
    const { fs, self } = this.host;
    const { constants } = fs;
    const path = this.locate(relative, follow !== 0 && !(how & wasi.OFLAGS_EXCL));
    const [reads, writes] = [wasi.RIGHTS_FD_READ, wasi.RIGHTS_FD_WRITE].map((right) => rights & BigInt(right));
    const mode =
      (writes ? (reads ? constants.O_RDWR : constants.O_WRONLY) : constants.O_RDONLY) |
      (how & wasi.OFLAGS_CREAT && constants.O_CREAT) |
      (how & wasi.OFLAGS_DIRECTORY && constants.O_DIRECTORY) |
      (how & wasi.OFLAGS_EXCL && constants.O_EXCL) |
      (how & wasi.OFLAGS_TRUNC && constants.O_TRUNC) |
      (flags & wasi.FDFLAGS_APPEND && constants.O_APPEND) |
      (flags & wasi.FDFLAGS_NONBLOCK && constants.O_NONBLOCK) |
      (flags & (wasi.FDFLAGS_SYNC | wasi.FDFLAGS_DSYNC) && constants.O_SYNC);
    const fd = fs.openSync(path, mode | constants.O_NOFOLLOW);
    const stats = fs.fstatSync(fd);
    if (stats.isDirectory()) {
      fs.closeSync(fd);
      return { ret: 0, fd_obj: new OpenHostDirectory({ kind: 'directory', path: fs.realpathSync(path) }, this.host) };
    }
    self.post(['opened', fd]);
    const description = { ...hostFile(fd, stats.isFile() ? 0 : -1, rights, flags), path };
    return { ret: 0, fd_obj: new OpenHostFile(description, this.host) };
  }

  override path_filestat_get(follow: number, path: string): ReturnType<Fd['path_filestat_get']> {
    return filestatOf(this.host.fs.lstatSync(this.locate(path, follow !== 0), { bigint: true }));
  }

  override path_filestat_set_times(
    follow: number,
    relative: string,
    atim: bigint,
    mtim: bigint,
    flags: number,
  ): number {
    const [{ fs }, path] = [this.host, this.locate(relative, follow !== 0)];
    fs.lutimesSync(path, ...timesFrom(fs.lstatSync(path), atim, mtim, flags));
    return 0;
  }

  override path_readlink(path: string): ReturnType<Fd['path_readlink']> {
    return { ret: 0, data: this.host.fs.readlinkSync(this.locate(path, false)) };
  }

  override path_create_directory(path: string): number {
    this.host.fs.mkdirSync(this.locate(path, false));
    return 0;
  }

  override path_remove_directory(path: string): number {
    this.host.fs.rmdirSync(this.locate(path, false));
    return 0;
  }

  override path_unlink_file(path: string): number {
    this.host.fs.unlinkSync(this.locate(path, false));
    return 0;
  }
}
