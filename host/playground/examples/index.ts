// The programs that the editor offers. The build puts their text here.

import buffer from './buffer.c';
import counter from './counter.c';
import lock from './lock.c';
import server from './server.c';

export const EXAMPLES: Record<string, string> = {
  'Shared counter': counter,
  'Bounded buffer': buffer,
  'Server and client': server,
  "A lock's holder is killed": lock,
  'Your own program': '#include <stdio.h>\n\nint main(void) {\n  puts("hello");\n}\n',
};
