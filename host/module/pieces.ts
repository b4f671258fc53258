// From the kernel's mappings to the pieces that an embedder sees.

import type { Attachment } from './address-space.js';
import type { Handle } from './handle.js';
import type { RawMapping } from './imports.js';
import { rowsOf } from './link.js';

const COLUMNS: RawMapping['length'] = 10;

/** That of its segment or object, in whole pages. */
export const sizeBehind = ([start, , , offset, , line]: RawMapping): number => line - start + offset;

/** The part of a mapping within `[from, to)`: one piece, or two if it runs past the end, which lies at `size`. */
export function piecesOf(
  pid: number,
  mapping: RawMapping,
  size = sizeBehind(mapping),
  from = 0,
  to = Infinity,
): Attachment[] {
  const [start, end, prot, offset, shmid, , memoryOffset, inode, isPrivate] = mapping;
  const line = Math.min(Math.max(start, start - offset + size), end);
  const piece = (addr: number, until: number, backed: boolean): Attachment => ({
    pid,
    shmid,
    ...(inode > 0 && { inode, private: Boolean(isPrivate) }),
    addr,
    length: Math.min(until, to) - addr,
    prot: backed ? prot : 0,
    offset: offset + addr - start,
    memoryOffset: backed ? memoryOffset + addr - start : -1,
  });
  const both = [piece(Math.max(start, from), line, true), piece(Math.max(line, from), end, false)];
  return both.filter(({ length }) => length > 0);
}

export function mappingsWithin({ link, task, serial }: Handle, from: number, to: number): RawMapping[] {
  const numbers = link.exchange(() => link.exports.attachments(task, serial, from, to));
  return rowsOf(numbers, COLUMNS) as RawMapping[];
}

export function attachedPieces(handle: Handle, from: number, to: number): Attachment[] {
  return mappingsWithin(handle, from, to).flatMap((mapping) => piecesOf(handle.pid, mapping, undefined, from, to));
}
