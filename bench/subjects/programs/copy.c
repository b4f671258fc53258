/* Copies standard input to standard output, and prints the microseconds that it took on standard error. */
#include "clock.h"
#include <stdio.h>
#include <unistd.h>

int main(void) {
  static char bytes[1 << 16];
  double start = now();
  long length;
  while ((length = read(0, bytes, sizeof bytes)) > 0)
    for (long done = 0, step; done < length; done += step)
      if ((step = write(1, bytes + done, length - done)) < 0) return 1;
  fprintf(stderr, "%f\n", now() - start);
  return length < 0;
}
