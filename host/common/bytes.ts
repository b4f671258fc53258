// Bulk copies to and from shared memory. V8's typed arrays move shared bytes a word at a time, at half the speed of
// memcpy. Node's Buffer#fill with a pattern as long as its target is one memcpy, so large copies use it.

import { TWO_32 } from './arguments.js';

interface NodeBuffer {
  allocUnsafeSlow(length: number): Uint8Array;
  prototype: { fill(this: Uint8Array, pattern: Uint8Array, start: number, end: number): unknown };
}

/** Below this, the call into Node costs more than it saves. */
const LARGE = 2048;

const host = globalThis as { Buffer?: NodeBuffer; process?: { versions?: { node?: string } } };
// A browser bundle may bring a Buffer of its own, which is no faster and takes only its own kind.
const nodeBuffer = host.process?.versions?.node ? host.Buffer : undefined;

function isPrivate(bytes: Uint8Array): boolean {
  return bytes.buffer instanceof ArrayBuffer;
}

export function copyBytes(source: Uint8Array, target: Uint8Array, offset: number): void {
  const end = offset + source.length;
  // memcpy must not be given ranges that overlap, as two views of the kernel's memory may.
  if (nodeBuffer && source.length >= LARGE && isPrivate(source) !== isPrivate(target))
    nodeBuffer.prototype.fill.call(target.subarray(offset, end), source, 0, source.length);
  else target.set(source, offset);
}

/** A new array, not necessarily cleared. */
export function bytesToOverwrite(length: number): Uint8Array {
  return length >= LARGE && nodeBuffer
    ? new Uint8Array(nodeBuffer.allocUnsafeSlow(length).buffer, 0, length)
    : new Uint8Array(length);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The signed 64-bit integer at a byte offset, rounded if it needs more than 53 bits. */
export function longAt(words: Int32Array, offset: number): number {
  return (words[offset >> 2] >>> 0) + words[(offset >> 2) + 1] * TWO_32;
}
