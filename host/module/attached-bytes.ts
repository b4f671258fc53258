// A process's access to the bytes of its attachments.

import { isBytes, TWO_32, unsignedLong, wrongType } from '../common/arguments.js';
import { bytesToOverwrite, copyBytes } from '../common/bytes.js';
import type { Handle } from './handle.js';
import { rowsOf } from './link.js';

/** The offset of a range that lies in one mapping and is resident; else 0. */
function locate({ link, task, serial }: Handle, address: number, length: number, write: boolean): number {
  unsignedLong('addr', address);
  unsignedLong('length', length);
  return length > 0 && length < TWO_32 ? link.exports.locate(task, serial, address, length, write ? 1 : 0) >>> 0 : 0;
}

/** Touches a range and returns its bytes, one array for each mapping that it crosses. */
function touch({ link, task, serial }: Handle, address: number, length: number, write: boolean): Uint8Array[] {
  try {
    const runs = link.exchange(() => link.exports.touch(task, serial, address, length, write));
    return rowsOf(runs, 2).map(([offset, size]) => link.bytes(offset + size).subarray(offset, offset + size));
  } catch (error) {
    link.endCopy();
    throw error;
  }
}

function piecesOf(handle: Handle, address: number, length: number, write: boolean): Uint8Array[] {
  const offset = locate(handle, address, length, write);
  if (offset === 0) return touch(handle, address, length, write);
  return [handle.link.bytes(offset + length).subarray(offset, offset + length)];
}

export function readBytes(handle: Handle, address: number, length: number): Uint8Array {
  const pieces = piecesOf(handle, address, length, false);
  const copy = bytesToOverwrite(length);
  let done = 0;
  for (const piece of pieces) {
    copyBytes(piece, copy, done);
    done += piece.length;
  }
  handle.link.endCopy();
  return copy;
}

function copyIn(handle: Handle, address: number, bytes: Uint8Array): void {
  const offset = locate(handle, address, bytes.length, true);
  if (offset !== 0) return copyBytes(bytes, handle.link.bytes(offset + bytes.length), offset);
  const pieces = touch(handle, address, bytes.length, true);
  // The source may be a view of what the first piece overwrites.
  const source = pieces.length > 1 ? new Uint8Array(bytes) : bytes;
  let done = 0;
  for (const piece of pieces) copyBytes(source.subarray(done, (done += piece.length)), piece, 0);
}

export function writeBytes(handle: Handle, address: number, bytes: Uint8Array): void {
  if (!isBytes(bytes)) throw wrongType('bytes', 'a Uint8Array', bytes);
  copyIn(handle, address, bytes);
  handle.link.endCopy();
}

export function viewPieces(handle: Handle, address: number, length: number, write: boolean): Uint8Array[] {
  const pieces = piecesOf(handle, address, length, write);
  handle.link.endCopy();
  return pieces;
}

export function viewBytes(handle: Handle, address: number, length: number, write: boolean): Uint8Array {
  const pieces = viewPieces(handle, address, length, write);
  const start = pieces[0]?.byteOffset ?? 0;
  let end = start;
  for (const piece of pieces) {
    if (piece.byteOffset !== end)
      throw new RangeError('length reaches into another attachment; a view must lie within one');
    end += piece.length;
  }
  return handle.link.bytes(end).subarray(start, end);
}
