// Reads and writes whose buffers lie in attachments. The data passes through the program's memory a window at a time.

import { viewOf } from '../../common/bytes.js';
import { ATTACHMENTS_START } from '../../passes/segments/contract.js';
import { gather, IOVEC_SIZE, LARGEST_TRANSFER, lengthOf, scatter, sliceOf, usableRanges } from '../buffers.js';
import { WASI_ERRNO } from '../errno.js';
import { SMALL_WINDOW } from '../scratch.js';
import type { Space } from '../space.js';
import { type Argument, staged, unsigned, type WasiFunction, withCopies, wordAt } from '../staging.js';
import type { Transfer } from './signatures.js';

const LARGEST_WINDOW = 1 << 18;
const FDSTAT_SIZE = 24;
export const REGULAR_FILE = 4;
const DATAGRAM_SOCKET = 5;
const RECV_WAITALL = 2;

export function involvesAttachment(space: Space, transfer: Transfer, args: Argument[]): boolean {
  const list = Number(args[1]);
  if (list < 0 || args[transfer.moved] < 0 || (transfer.flags !== undefined && args[transfer.flags] < 0)) return true;
  const end = list + IOVEC_SIZE * unsigned(args[2]);
  const bytes = space.own(end);
  for (let at = list; at < end && end <= bytes.length; at += IOVEC_SIZE) {
    if (wordAt(bytes, at) >= ATTACHMENTS_START) return true;
  }
  return false;
}

/** Reading on from anything but a file might block with data in hand, which only RECV_WAITALL on a stream asks for. */
function canReadOn(space: Space, describe: WasiFunction | undefined, fd: Argument, waitsForAll: boolean): boolean {
  const fdstat = new Uint8Array(FDSTAT_SIZE);
  if (describe) staged(space, [fdstat], ([at]) => describe(fd, at));
  return waitsForAll ? fdstat[0] !== DATAGRAM_SOCKET : fdstat[0] === REGULAR_FILE;
}

/** `describe` is `fd_fdstat_get`. */
export function transferStaged(
  space: Space,
  transfer: Transfer,
  call: WasiFunction,
  describe: WasiFunction,
  args: Argument[],
): number {
  const { output } = transfer;
  const within = (at: number, length: number, write: boolean): boolean =>
    space.reach(unsigned(args[at]), length, write) === length;
  const listSize = IOVEC_SIZE * unsigned(args[2]);
  const valid =
    within(1, listSize, false) &&
    within(transfer.moved, 4, true) &&
    (!transfer.flags || within(transfer.flags, 2, true));
  const ranges = valid ? usableRanges(space, space.read(unsigned(args[1]), listSize), output) : undefined;
  if (!ranges) return WASI_ERRNO.EFAULT;

  const total = Math.min(lengthOf(ranges), LARGEST_TRANSFER);
  let room = space.scratch?.window ?? LARGEST_WINDOW;
  const waitsForAll = transfer.requests !== undefined && args[transfer.requests] === RECV_WAITALL;
  const count = new Uint8Array(4);
  const flags = new Uint8Array(2);
  let done = 0;
  for (;;) {
    const window = new Uint8Array(Math.min(room, total - done));
    const part = sliceOf(ranges, done, window.length);
    if (!output) gather(space, part, window);
    const errno = withCopies(
      space,
      [new Uint8Array(IOVEC_SIZE), count, flags, window],
      ([list, countAt, flagsAt, data]) => {
        const memory = viewOf(space.own(data));
        memory.setUint32(list, data, true);
        memory.setUint32(list + 4, window.length, true);
        const changed = args.with(1, list).with(2, 1).with(transfer.moved, countAt);
        if (transfer.position) changed[transfer.position] = BigInt(args[transfer.position]) + BigInt(done);
        if (transfer.flags) changed[transfer.flags] = flagsAt;
        return call(...changed) | 0;
      },
    );
    if (errno === undefined && window.length > SMALL_WINDOW) {
      room = SMALL_WINDOW;
      continue;
    }
    if (errno !== 0 && done === 0) return errno ?? WASI_ERRNO.ENOMEM;
    const moved = errno === 0 ? wordAt(count, 0) : 0;
    if (output) scatter(space, window.subarray(0, moved), part);
    done += moved;
    if (moved < window.length || done === total || (output && !canReadOn(space, describe, args[0], waitsForAll))) break;
  }

  viewOf(count).setUint32(0, done, true);
  space.write(unsigned(args[transfer.moved]), count);
  if (transfer.flags) space.write(unsigned(args[transfer.flags]), flags);
  return 0;
}
