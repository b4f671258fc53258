// WASI preview 1: @bjorn3/browser_wasi_shim's, but for the calls in which a process must differ from it.

import { type Fd, WASI, wasi } from '@bjorn3/browser_wasi_shim';
import type * as NodeFs from 'node:fs';
import { viewOf } from '../../common/bytes.js';
import { decodeText, encodeText } from '../../common/text.js';
import { Word } from '../protocol.js';
import { exitedWith, SIGNALS } from '../signals.js';
import { monotonicTime, nanosecondsIn, realTime } from './clocks.js';
import { type Descriptor, Files, RelayedStream } from './files.js';
import type { Handlers } from './handlers.js';
import { OpenHostDirectory } from './host-directories.js';
import { OpenHostFile } from './host-files.js';
import { poll } from './poll.js';
import { Errno, Exit, failWith, type Self } from './self.js';

type Call = (...args: never[]) => number;

/** Node's module, where there is one. */
export const hostSystem: { fs?: typeof NodeFs } = {};

export function filesFor(self: Self, handlers: Handlers): Files {
  const host = { self, handlers, fs: hostSystem.fs as typeof NodeFs };
  return new Files(self.job.image?.files ?? self.job.files, (description) => {
    if (description.kind === 'relayed') return new RelayedStream(description, self, handlers);
    return description.kind === 'file' ? new OpenHostFile(description, host) : new OpenHostDirectory(description, host);
  });
}

function errnoFor(error: unknown): number | undefined {
  if (error instanceof Errno) return error.number;
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (syscall) return (wasi as unknown as Record<string, number>)[`ERRNO_${code?.slice(1)}`] ?? wasi.ERRNO_IO;
  // The shim leaves it to the engine to check pointers.
  return error instanceof RangeError && !/call stack/.test(error.message) ? wasi.ERRNO_FAULT : undefined;
}

/** The errno of a step that would have thrown if it had failed. */
const done: (step: unknown) => number = () => 0;

function replacements(self: Self, handlers: Handlers, files: Files): Record<string, Call> {
  const memory = (): DataView => viewOf(self.space.own(Infinity));
  const range = (at: number, length: number): Uint8Array => new Uint8Array(memory().buffer, at >>> 0, length >>> 0);
  const buffers = (list: number, count: number): Uint8Array[] =>
    wasi.Iovec.read_bytes_array(memory(), list, count).map(({ buf, buf_len }) => range(buf, buf_len));
  const lengthOf = (parts: Uint8Array[]): number => parts.reduce((sum, { length }) => sum + length, 0);
  const text = (at: number, length: number): string => decodeText(range(at, length).slice());
  const located = (fd: number, at: number, length: number, follow = 0): string =>
    files.get(fd).locate?.(text(at, length), follow !== 0) ?? failWith(wasi.ERRNO_NOTDIR);
  const put = (at: number, value: number): number => done(memory().setUint32(at, value, true));
  const putTime = (at: number, time: number): number => done(memory().setBigUint64(at, nanosecondsIn(time), true));
  const clocks = [realTime, monotonicTime, () => self.busyTime, () => self.busyTime];
  const clock = (id: number): (() => number) => clocks[id] ?? failWith(wasi.ERRNO_INVAL);

  const noSocket = (fd: number): number => files.get(fd) && wasi.ERRNO_NOTSOCK;

  return {
    args_sizes_get: (count: number, size: number) =>
      put(count, self.job.args.length) || put(size, lengthOf(self.job.args.map((word) => encodeText(`${word}\0`)))),
    clock_res_get: (id: number, at: number) => clock(id) && putTime(at, 0.001),
    clock_time_get: (id: number, _: bigint, at: number) => putTime(at, clock(id)()),
    // One transfer for all the buffers, so that the lines of two processes do not mix.
    fd_read(fd: number, list: number, count: number, moved: number) {
      const { ret, data } = files.get(fd).fd_read(lengthOf(buffers(list, count)));
      let at = 0;
      for (const part of buffers(list, count)) part.set(data.subarray(at, (at += part.length)));
      return ret || put(moved, data.length);
    },
    fd_write(fd: number, list: number, count: number, moved: number) {
      const parts = buffers(list, count);
      const data = new Uint8Array(lengthOf(parts));
      parts.reduce((at, part) => (data.set(part, at), at + part.length), 0);
      try {
        const { ret, nwritten } = files.get(fd).fd_write(data);
        return ret || put(moved, nwritten);
      } catch (error) {
        if (errnoFor(error) === wasi.ERRNO_PIPE) self.ask('kill', self.job.pid, SIGNALS.SIGPIPE);
        throw error;
      }
    },
    fd_close: (fd: number) => files.get(fd) && done(files.put(undefined, fd)),
    fd_renumber(from: number, to: number) {
      if (files.get(to) && from !== to) {
        files.put(files.get(from), to);
        files.put(undefined, from);
      }
      return 0;
    },
    path_open(
      fd: number,
      follow: number,
      at: number,
      length: number,
      how: number,
      ...rest: [bigint, bigint, number, number]
    ) {
      const [rights, inherited, flags, result] = rest;
      put(result, files.vacancy());
      const { ret, fd_obj } = files.get(fd).path_open(follow, text(at, length), how, rights, inherited, flags);
      return ret || put(result, files.add(fd_obj as Descriptor));
    },
    path_link(fd: number, follow: number, at: number, length: number, ...to: [number, number, number]) {
      const paths = [located(fd, at, length, follow), located(...to)] as const;
      return done(hostSystem.fs?.linkSync(...paths));
    },
    path_rename(fd: number, at: number, length: number, ...to: [number, number, number]) {
      const paths = [located(fd, at, length), located(...to)] as const;
      return done(hostSystem.fs?.renameSync(...paths));
    },
    path_symlink(at: number, length: number, ...to: [number, number, number]) {
      const [target, path] = [text(at, length), located(...to)];
      return target.startsWith('/') || target.includes('\0')
        ? wasi.ERRNO_PERM
        : done(hostSystem.fs?.symlinkSync(target, path));
    },
    poll_oneoff: (list: number, events: number, count: number, result: number) =>
      put(result, poll(self, handlers, files, list, events, count >>> 0)),
    proc_exit(code: number): never {
      throw new Exit(exitedWith(code));
    },
    proc_raise: (signal: number) => self.ask('kill', self.job.pid, signal),
    // The shortest wait that there is gives up the processor.
    sched_yield: () => done(Atomics.wait(self.mailbox, Word.Ended, 0, 0.001)),
    ...{ sock_accept: noSocket, sock_recv: noSocket, sock_send: noSocket, sock_shutdown: noSocket },
  };
}

/** Each returns an errno, or throws `Errno`. */
export function wasiCalls(self: Self, handlers: Handlers, files: Files): Record<string, Call> {
  const variables = Object.entries(self.job.env).map(([name, value]) => `${name}=${value}`);
  const shim = new WASI(self.job.args, variables, files.table as Fd[], { debug: false });
  Object.defineProperty(shim, 'inst', { get: () => self });
  const calls = { ...(shim.wasiImport as Record<string, Call>), ...replacements(self, handlers, files) };
  for (const [name, call] of Object.entries(calls)) {
    calls[name] = (...args) => {
      try {
        return call(...args) ?? 0;
      } catch (error) {
        const errno = errnoFor(error);
        throw errno === undefined ? error : new Errno(errno);
      }
    };
  }
  return calls;
}
