/* wasi-libc's sleep does not say how much was left. */
#include "library.h"
#include <time.h>
#include <unistd.h>

DEFAULT unsigned sleep(unsigned seconds) {
  struct timespec time = {seconds, 0};
  return nanosleep(&time, &time) ? time.tv_sec : 0;
}
