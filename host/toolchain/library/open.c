/* On Linux O_RDONLY is 0, so programs leave it out, and old ones write 1 and 2 for the other two. */
#include "library.h"
#include <fcntl.h>

int their_open(const char *, int, ...) __asm__("open");
int their_openat(int, const char *, int, ...) __asm__("openat");

/* Here 1 is O_APPEND and 2 is O_DSYNC, which mean nothing for a file that is only read. */
static int with_access(int flags) {
  if (flags & O_ACCMODE) return flags;
  if (flags == 1) return O_WRONLY;
  return flags & 2 ? (flags & ~2) | O_RDWR : flags | O_RDONLY;
}

DEFAULT int open(const char *path, int flags, ...) { return their_open(path, with_access(flags), 0); }
DEFAULT int openat(int from, const char *path, int flags, ...) { return their_openat(from, path, with_access(flags), 0); }
