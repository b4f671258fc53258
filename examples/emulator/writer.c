/* Puts squares in the segment, and then raises the semaphore. */
#include "linux.h"

void _start(void) {
  long *squares = attach();
  for (long i = 1; i <= COUNT; i++) say("wrote ", squares[i - 1] = i * i);
  if (call(MUNMAP, (long)squares, COUNT * sizeof(long), 0)) call(EXIT, 1, 0, 0);
  change_semaphore(1);
  call(EXIT, 0, 0, 0);
}
