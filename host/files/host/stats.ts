// The host's file status and times.
//
// Node sets a time to the microsecond at best. So the nanoseconds that a program gave are kept here, and shown for as long
// as the file has the time that they were stored as.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type { BigIntStats } from 'node:fs';
import type { Stat, Times } from '../open-file.js';

const MOST_KEPT = 4096;

/** By device and inode, for each of the two times. */
const exactTimes = new Map<string, [stored: bigint, given: bigint][]>();
const keyOf = ({ dev, ino }: BigIntStats): string => `${dev} ${ino}`;

/** WASI has no type for a pipe. The C library's S_ISFIFO takes that of a stream socket for it. */
function typeOf(stats: BigIntStats): number {
  if (stats.isFile()) return wasi.FILETYPE_REGULAR_FILE;
  if (stats.isDirectory()) return wasi.FILETYPE_DIRECTORY;
  if (stats.isSymbolicLink()) return wasi.FILETYPE_SYMBOLIC_LINK;
  if (stats.isBlockDevice()) return wasi.FILETYPE_BLOCK_DEVICE;
  if (stats.isCharacterDevice()) return wasi.FILETYPE_CHARACTER_DEVICE;
  return stats.isFIFO() || stats.isSocket() ? wasi.FILETYPE_SOCKET_STREAM : wasi.FILETYPE_UNKNOWN;
}

export function statOf(stats: BigIntStats): Stat {
  const { dev, ino, nlink, size, ctimeNs: ctim } = stats;
  const kept = exactTimes.get(keyOf(stats));
  const [atim, mtim] = [stats.atimeNs, stats.mtimeNs].map((time, i) => (kept?.[i][0] === time ? kept[i][1] : time));
  return { dev, ino, type: typeOf(stats), nlink, size, atim, mtim, ctim };
}

/** `set` takes seconds. */
export function setHostTimes(times: Times, stat: () => BigIntStats, set: (atime: number, mtime: number) => void): void {
  const old = statOf(stat());
  const given = [times[0] ?? old.atim, times[1] ?? old.mtim];
  // Half a microsecond more, since Node rounds down.
  const [atime, mtime] = given.map((time) => (Number(time / 1000n) + 0.5) / 1e6);
  set(atime, mtime);
  const stats = stat();
  const isClose = (stored: bigint, i: number): boolean => stored / 1000n === given[i] / 1000n;
  exactTimes.set(
    keyOf(stats),
    [stats.atimeNs, stats.mtimeNs].map((stored, i) => [stored, isClose(stored, i) ? given[i] : stored]),
  );
  if (exactTimes.size > MOST_KEPT) exactTimes.delete(exactTimes.keys().next().value as string);
}
