/* Sleeps on the semaphore, and then adds up the segment. */
#include "linux.h"

void _start(void) {
  long *squares = attach(), sum = 0;
  change_semaphore(-1);
  for (int i = 0; i < COUNT; i++) sum += squares[i];
  say("their sum is ", sum);
  call(EXIT, 0, 0, 0);
}
