// Bulk copies to and from shared memory. V8's typed arrays move shared bytes a word at a time, at half the speed of
// memcpy. Node's Buffer does not, so large copies use it where it exists.

interface NodeBuffer {
  allocUnsafeSlow(length: number): Uint8Array;
  prototype: { copy?(this: Uint8Array, target: Uint8Array, offset: number): number };
}

/** Below this, the call into Node costs more than it saves. */
const LARGE = 2048;

const host = globalThis as { Buffer?: NodeBuffer; process?: { versions?: { node?: string } } };
// A browser bundle may bring a Buffer of its own, which is no faster and takes only its own kind.
const nodeBuffer = host.process?.versions?.node ? host.Buffer : undefined;

export function copyBytes(source: Uint8Array, target: Uint8Array, offset: number): void {
  if (source.length >= LARGE && nodeBuffer?.prototype.copy) nodeBuffer.prototype.copy.call(source, target, offset);
  else target.set(source, offset);
}

/** A new array, not necessarily cleared. */
export function bytesToOverwrite(length: number): Uint8Array {
  return length >= LARGE && nodeBuffer
    ? new Uint8Array(nodeBuffer.allocUnsafeSlow(length).buffer, 0, length)
    : new Uint8Array(length);
}
