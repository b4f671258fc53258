// The programs that the page offers. The build puts their text here.

import buffer from './buffer.c';
import counter from './counter.c';
import lock from './lock.c';
import reader from './reader.c';
import server from './server.c';
import ticker from './ticker.c';
import watcher from './watcher.c';
import writer from './writer.c';

/** By its title, each example's programs by their names. A first visit starts with the first. */
export const EXAMPLES: Record<string, Record<string, string>> = {
  'A writer and a reader': { writer, reader },
  'An object from shm_open': { ticker, watcher },
  'Shared counter': { counter },
  'Bounded buffer': { buffer },
  'Server and client': { server },
  "A lock's holder is killed": { lock },
  'Your own program': { main: '#include <stdio.h>\n\nint main(void) {\n  puts("hello");\n}\n' },
};
