// WASI's calls on descriptors and paths. This only follows their pointers; files/calls.ts has their rules.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { latin1Of } from '../../common/text.js';
import { FileCalls } from '../../files/calls.js';
import { Errno, errnoOf, failWith } from '../../files/errno.js';
import { LONGEST_PATH } from '../../files/paths.js';
import { type FileCall, Word } from '../protocol.js';
import { Handlers } from './handlers.js';
import { Patience } from './patience.js';
import { poll } from './poll.js';
import { Self } from './self.js';
import { Transfers } from './transfers.js';

/** Returns nothing, or throws `Errno`. */
export type WasiCall = (...args: never[]) => unknown;

/** Making an `ArrayBuffer` takes as long as a short read. */
const WORD = new Int32Array(1);
const WORD_BYTES = new Uint8Array(WORD.buffer);

export function fileCalls(self: Self, handlers: Handlers, transfers: Transfers): Record<string, WasiCall> {
  type Arguments<Name extends FileCall> = Parameters<FileCalls[Name]>;
  const ask = <Name extends FileCall>(name: Name, ...args: Arguments<Name>): number => self.ask('file', name, ...args);
  const bytes = <Name extends FileCall>(name: Name, ...args: Arguments<Name>): Uint8Array =>
    self.askForBytes('file', name, ...args);
  const change = <Name extends FileCall>(name: Name, ...args: Arguments<Name>): number => (
    transfers.forget(),
    ask(name, ...args)
  );
  const follows = (flags: number): boolean => (flags & 1) !== 0;
  const path = (at: number, length: number): string =>
    length >>> 0 > LONGEST_PATH ? failWith(wasi.ERRNO_NAMETOOLONG) : latin1Of(self.get(at, length));

  /** The place for the result is checked first, so that a call which fails has done nothing. */
  function putWord(at: number, call: () => number): void {
    self.require(at, 4, true);
    WORD[0] = call();
    self.put(at, WORD_BYTES);
  }

  function putCut(at: number, room: number, used: number, content: Uint8Array): void {
    const cut = content.subarray(0, room >>> 0);
    putWord(used, () => (self.put(at, cut), cut.length));
  }

  function seek(fd: number, by: bigint, whence: number, at: number): void {
    self.require(at, 8, true);
    self.put(at, bytes('seek', fd, by, whence));
  }

  /** Each end of a FIFO waits for the other. */
  function open(...args: Arguments<'open'>): number {
    const patience = new Patience(self, handlers);
    const wait = (): void => (patience.nap(), handlers.deliverOrInterrupt());
    let fd: number | undefined;
    for (; fd === undefined; fd ?? wait()) {
      try {
        fd = ask('open', ...args);
      } catch (error) {
        if (errnoOf(error) !== wasi.ERRNO_AGAIN || args[6] & wasi.FDFLAGS_NONBLOCK) throw error;
      }
    }
    try {
      for (let isConnected = self.word(Word.Detail); !isConnected; isConnected = ask('isConnected', fd)) wait();
      return fd;
    } catch (error) {
      if (error instanceof Errno) change('close', fd);
      throw error;
    }
  }

  const transfer = (writes: boolean) => (fd: number, list: number, count: number, moved: number) =>
    putWord(moved, () => transfers.transfer(fd, list, count, writes));
  const transferAt = (writes: boolean) => (fd: number, list: number, count: number, offset: bigint, moved: number) =>
    putWord(moved, () => transfers.transfer(fd, list, count, writes, offset));
  const noSocket = (fd: number): number => ask('requireSocket', fd);

  return {
    fd_read: transfer(false),
    fd_write: transfer(true),
    fd_pread: transferAt(false),
    fd_pwrite: transferAt(true),
    fd_seek: seek,
    fd_tell: (fd: number, at: number) => seek(fd, 0n, wasi.WHENCE_CUR, at),
    fd_advise: (...args: Arguments<'advise'>) => ask('advise', ...args),
    fd_allocate: (...args: Arguments<'allocate'>) => ask('allocate', ...args),
    fd_close: (fd: number) => change('close', fd),
    fd_renumber: (from: number, to: number) => change('renumber', from, to),
    fd_sync: (fd: number) => ask('sync', fd, false),
    fd_datasync: (fd: number) => ask('sync', fd, true),
    fd_fdstat_get: (fd: number, at: number) => self.put(at, bytes('describe', fd)),
    fd_fdstat_set_flags: (...args: Arguments<'setFlags'>) => change('setFlags', ...args),
    fd_fdstat_set_rights: (...args: Arguments<'setRights'>) => change('setRights', ...args),
    fd_filestat_get: (fd: number, at: number) => self.put(at, bytes('stat', fd)),
    fd_filestat_set_size: (...args: Arguments<'setSize'>) => ask('setSize', ...args),
    fd_filestat_set_times: (...args: Arguments<'setTimes'>) => ask('setTimes', ...args),
    fd_prestat_get: (fd: number, at: number) =>
      self.put(at, new Uint8Array(Int32Array.of(wasi.PREOPENTYPE_DIR, bytes('givenName', fd).length).buffer)),
    fd_prestat_dir_name(fd: number, at: number, room: number) {
      const name = bytes('givenName', fd);
      self.put(at, name.length > room >>> 0 ? failWith(wasi.ERRNO_NAMETOOLONG) : name);
    },
    fd_readdir: (fd: number, at: number, room: number, cookie: bigint, used: number) =>
      putCut(at, room, used, bytes('list', fd, room >>> 0, cookie)),
    path_open(fd: number, how: number, at: number, length: number, ...rest: [number, bigint, bigint, number, number]) {
      const [oflags, rights, inheriting, flags, result] = rest;
      putWord(result, () => open(fd, follows(how), path(at, length), oflags, rights, inheriting, flags));
    },
    path_filestat_get: (fd: number, how: number, at: number, length: number, result: number) =>
      self.put(result, bytes('statAt', fd, follows(how), path(at, length))),
    path_filestat_set_times: (
      fd: number,
      how: number,
      at: number,
      length: number,
      ...times: [bigint, bigint, number]
    ) => ask('setTimesAt', fd, follows(how), path(at, length), ...times),
    path_readlink: (fd: number, at: number, length: number, into: number, room: number, used: number) =>
      putCut(into, room, used, bytes('readLink', fd, path(at, length))),
    path_create_directory: (fd: number, at: number, length: number) => ask('makeDirectory', fd, path(at, length)),
    path_remove_directory: (fd: number, at: number, length: number) => ask('removeDirectory', fd, path(at, length)),
    path_unlink_file: (fd: number, at: number, length: number) => ask('removeFile', fd, path(at, length)),
    path_symlink: (at: number, length: number, fd: number, ...to: [number, number]) =>
      ask('makeLink', fd, path(...to), path(at, length)),
    path_link: (fd: number, how: number, at: number, length: number, toFd: number, ...to: [number, number]) =>
      ask('link', fd, follows(how), path(at, length), toFd, path(...to)),
    path_rename: (fd: number, at: number, length: number, toFd: number, ...to: [number, number]) =>
      ask('rename', fd, path(at, length), toFd, path(...to)),
    poll_oneoff: (list: number, events: number, count: number, result: number) =>
      putWord(result, () => poll(self, handlers, list, events, count >>> 0)),
    ...{ sock_accept: noSocket, sock_recv: noSocket, sock_send: noSocket, sock_shutdown: noSocket },
  };
}
