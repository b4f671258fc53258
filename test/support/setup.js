// Runs before the test files, whose processes inherit what it finds out about the compilers.

import { cflags } from './compilers.js';

export function setup() {
  cflags();
}
