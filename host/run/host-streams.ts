// The standard streams of a Node process, as descriptors that workers use directly.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { type HostFile, hostFile } from './protocol.js';

/** One that is a terminal has no right to seek, which is how `isatty` tells. */
export function hostStream(fd: number, terminal: boolean, offset = -1): HostFile {
  const rights = (fd === 0 ? wasi.RIGHTS_FD_READ : wasi.RIGHTS_FD_WRITE) | (terminal ? 0 : wasi.RIGHTS_FD_SEEK);
  return hostFile(fd, offset, BigInt(rights));
}
