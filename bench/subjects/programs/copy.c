/* Copies standard input to standard output. */
#include <unistd.h>

int main(void) {
  static char bytes[1 << 16];
  long length;
  while ((length = read(0, bytes, sizeof bytes)) > 0)
    for (long done = 0, step; done < length; done += step)
      if ((step = write(1, bytes + done, length - done)) < 0) return 1;
  return length < 0;
}
