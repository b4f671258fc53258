// Reads and writes. A worker makes them itself on a file of the host, and otherwise asks the supervisor.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { bytesToOverwrite } from '../../common/bytes.js';
import type { HostSystem } from '../../files/host/system.js';
import { ATTACHMENTS_START } from '../../passes/segments/contract.js';
import { Channel } from '../../files/calls.js';
import { errnoOf, failWith } from '../../files/errno.js';
import {
  type Extent,
  gather,
  IOVEC_SIZE,
  LARGEST_TRANSFER,
  lengthOf,
  piecesOf,
  scatter,
  sliceOf,
  usableRanges,
} from '../../load/buffers.js';
import { SIGNALS } from '../signals.js';
import { Handlers } from './handlers.js';
import { host, Patience } from './patience.js';
import { Self } from './self.js';

const IOV_MAX = 1024;
/** The most in one step: for a stream as much as a pipe holds, whatever backs it. */
const [STREAM_STEP, FILE_STEP] = [1 << 16, 1 << 22];
/** Milliseconds after which a waiting process looks again whether another has made the file non-blocking. */
const FLAGS_TRUSTED = 5;

function onHost(fd: number, pieces: Uint8Array[], writes: boolean, position: number | null): number {
  const { fs } = host.system as HostSystem;
  const { stackTraceLimit } = Error;
  // EAGAIN is an everyday answer here, and its stack trace would take longer than the call.
  Error.stackTraceLimit = 0;
  try {
    if (pieces.length > 1) return (writes ? fs.writevSync : fs.readvSync)(fd, pieces, position ?? undefined);
    return writes
      ? fs.writeSync(fd, pieces[0], 0, pieces[0].length, position)
      : fs.readSync(fd, pieces[0], 0, pieces[0].length, position);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

export class Transfers {
  /** By descriptor and kind of transfer. */
  readonly #channels = new Map<number, Int32Array>();

  constructor(
    private readonly self: Self,
    private readonly handlers: Handlers,
  ) {}

  /** Comes before any change to the process's descriptors. */
  forget(): void {
    this.#channels.clear();
  }

  #channel(fd: number, writes: boolean, isPositioned: boolean, isFresh: boolean): Int32Array {
    const key = 4 * fd + 2 * Number(writes) + Number(isPositioned);
    let channel = isFresh ? undefined : this.#channels.get(key);
    channel ??= new Int32Array(this.self.askForBytes('file', 'channel', fd, writes, isPositioned).slice().buffer);
    this.#channels.set(key, channel);
    return channel;
  }

  /** One transfer for all the extents, so that the lines of two processes do not mix. */
  #step(fd: number, hostFd: number, extents: Extent[], writes: boolean, position: number | null): number {
    const { self } = this;
    const { space } = self;
    // Only the pages of a segment that a read fills become resident.
    if (hostFd >= 0 && (writes || extents.every(({ address }) => address < ATTACHMENTS_START)))
      return onHost(hostFd, piecesOf(space, extents), writes, position);
    const length = lengthOf(extents);
    const buffer = (): Uint8Array => bytesToOverwrite(length);
    if (writes) return self.ask('file', 'write', fd, gather(space, extents, buffer()), position);
    const read = (into: Uint8Array): Uint8Array => into.subarray(0, onHost(hostFd, [into], false, position));
    const bytes = hostFd >= 0 ? read(buffer()) : self.askForBytes('file', 'read', fd, length, position);
    scatter(space, bytes, extents);
    return bytes.length;
  }

  /** Returns the number of bytes. As on Linux, what has been moved before a failure or a signal counts as success. */
  transfer(fd: number, list: number, count: number, writes: boolean, offset?: bigint): number {
    const { self, handlers } = this;
    const channel = (isFresh: boolean): Int32Array => this.#channel(fd, writes, offset !== undefined, isFresh);
    const type = channel(false)[Channel.Type];
    if (count >>> 0 > IOV_MAX || (offset && (offset < 0n || offset > Number.MAX_SAFE_INTEGER)))
      failWith(wasi.ERRNO_INVAL);
    const ranges = usableRanges(self.space, self.get(list, IOVEC_SIZE * count), !writes) ?? failWith(wasi.ERRNO_FAULT);
    const total = lengthOf(ranges);
    const patience = new Patience(self, handlers);
    let done = 0;
    while (done < Math.min(total, LARGEST_TRANSFER)) {
      const extents = sliceOf(ranges, done, type === wasi.FILETYPE_REGULAR_FILE ? FILE_STEP : STREAM_STEP);
      const wanted = lengthOf(extents);
      try {
        const position = offset === undefined ? null : Number(offset) + done;
        const moved = this.#step(fd, channel(false)[Channel.HostFd], extents, writes, position);
        done += moved;
        if (moved === 0 || (!writes && (moved < wanted || type === wasi.FILETYPE_SOCKET_STREAM))) break;
        patience.noteProgress();
        self.heed();
        continue;
      } catch (error) {
        const errno = errnoOf(error);
        const mayWait = (isFresh: boolean): boolean => !(channel(isFresh)[Channel.Flags] & wasi.FDFLAGS_NONBLOCK);
        if (errno === wasi.ERRNO_PIPE) self.ask('kill', self.job.pid, SIGNALS.SIGPIPE);
        if (
          errno !== wasi.ERRNO_AGAIN ||
          (done > 0 && !writes) ||
          !mayWait(!mayWait(false) || patience.waited > FLAGS_TRUSTED)
        )
          return done || failWith(errno);
      }
      patience.nap(Infinity, channel(false)[Channel.HostFd]);
      if (!handlers.interrupts()) continue;
      if (done > 0) break;
      handlers.deliverOrInterrupt();
    }
    return done;
  }
}
