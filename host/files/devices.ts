// /dev/null and /dev/zero, which every program may open.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type { OpenDirectory } from './folder.js';
import { OpenFile, type Stat } from './open-file.js';

/** With Linux's minor numbers, which serve as inodes. */
const DEVICES = new Map([
  ['dev/null', 3n],
  ['dev/zero', 5n],
]);
const ZERO = DEVICES.get('dev/zero');

export class Device extends OpenFile {
  constructor(
    private readonly ino: bigint,
    reads = true,
    writes = true,
  ) {
    super({ type: wasi.FILETYPE_CHARACTER_DEVICE, reads, writes, seeks: true });
  }

  override read(length = 0): Uint8Array {
    return new Uint8Array(this.ino === ZERO ? length : 0);
  }

  override write(bytes: Uint8Array): number {
    return bytes.length;
  }

  override seek(): bigint {
    return 0n;
  }

  stat(): Stat {
    return { dev: 1n, ino: this.ino, type: this.nature.type, nlink: 1n, size: 0n, atim: 0n, mtim: 0n, ctim: 0n };
  }
}

/** The number of the device at a path, if that starts from the directory through which the C library sends absolute paths. */
export function deviceAt(directory: OpenDirectory, isGiven: boolean | undefined, path: string): bigint | undefined {
  return isGiven && ['/', '.'].includes(directory.tree.name) ? DEVICES.get(path) : undefined;
}
