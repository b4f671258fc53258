// Runs before the test files, whose processes inherit what it finds out about the compilers.

import { cflags } from './compilers.js';
import { bundleWorker } from './packaged.js';

export function setup() {
  bundleWorker();
  cflags();
}
