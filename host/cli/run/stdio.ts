// All programs share the command's descriptors 0 to 2, so closing or replacing one must affect only the program that
// does it. They also get the blocking behaviour and the SIGPIPE that a C program expects.

import { pauseForBusyFile } from '../output.js';
import { statusFor } from './job.js';

type WasiCall = (fd: number, ...rest: (number | bigint)[]) => number;

const STDERR = 2;
const EAGAIN = 6;
const EBADF = 8;
const EPIPE = 64;
/** A descriptor that is never open. */
const CLOSED = 2 ** 31 - 1;

const SUBSCRIPTION = { size: 48, tag: 8, fd: 16 };
const CLOCK_TAG = 0;

/** `memory` is the program's. */
export function withPrivateStdio(
  runtime: Record<string, WasiCall>,
  memory: () => WebAssembly.Memory,
): Record<string, WasiCall> {
  const standIns = [0, 1, STDERR];
  /** A stand-in's own number is closed, as far as the program knows. */
  const real = (fd: number): number => standIns[fd] ?? (standIns.includes(fd) ? CLOSED : fd);
  const calls = { ...runtime };
  for (const name of Object.keys(runtime).filter((candidate) => /^(fd|sock|path(?!_symlink))_/.test(candidate)))
    calls[name] = (fd, ...rest) => runtime[name](real(fd), ...rest);

  for (const name of ['fd_read', 'fd_write']) {
    calls[name] = (fd, ...rest) => {
      let errno: number;
      while ((errno = runtime[name](real(fd), ...rest)) === EAGAIN && real(fd) <= STDERR) pauseForBusyFile();
      return errno === EPIPE ? runtime.proc_exit(statusFor('SIGPIPE')) : errno;
    };
  }

  calls.poll_oneoff = (list, events, count, ...rest) => {
    const view = new DataView(memory().buffer);
    const end = Math.min(list + Number(count) * SUBSCRIPTION.size, view.byteLength - SUBSCRIPTION.size + 1);
    const given = new Map<number, number>();
    for (let at = list; at < end; at += SUBSCRIPTION.size) {
      if (view.getUint8(at + SUBSCRIPTION.tag) !== CLOCK_TAG)
        given.set(at + SUBSCRIPTION.fd, view.getInt32(at + SUBSCRIPTION.fd, true));
    }
    given.forEach((fd, at) => view.setInt32(at, real(fd), true));
    const errno = runtime.poll_oneoff(list, events, count, ...rest);
    given.forEach((fd, at) => view.setInt32(at, fd, true));
    return errno;
  };

  calls.fd_close = (fd) => {
    const errno = real(fd) >>> 0 <= STDERR ? 0 : runtime.fd_close(real(fd));
    if (fd in standIns) standIns[fd] = CLOSED;
    return errno;
  };

  calls.fd_renumber = (from, target) => {
    const to = Number(target);
    if (real(from) === CLOSED || real(to) === CLOSED) return EBADF;
    if (from === to) return 0;
    if (!(to in standIns)) return from in standIns ? EBADF : runtime.fd_renumber(from, to);
    calls.fd_close(to);
    standIns[to] = real(from);
    if (from in standIns) standIns[from] = CLOSED;
    return 0;
  };
  return calls;
}
