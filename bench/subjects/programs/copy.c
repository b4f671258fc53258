/* Copies standard input to standard output, and prints the seconds that it took on standard error. */
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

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
