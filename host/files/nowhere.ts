// The C library refuses a path that lies in none of a program's directories without making any call, so nobody could
// tell the user why. This directory stands for all such paths, and refuses them itself.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from './errno.js';
import { type Folder, OpenDirectory } from './folder.js';

export class Nowhere extends OpenDirectory {
  constructor() {
    super('/');
  }

  folder(): Folder {
    return failWith(wasi.ERRNO_NOTCAPABLE);
  }
}
