/* Small calls on files that wasi-libc lacks. */
#include "library.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The flags export it, so that the runtime can apply it. */
unsigned __sysvipc_mask = 022;

DEFAULT mode_t umask(mode_t mask) {
  mode_t old = __sysvipc_mask;
  __sysvipc_mask = mask & 0777;
  return old;
}

DEFAULT int mkstemp(char *path) {
  size_t length = strlen(path);
  unsigned char bytes[6];
  if (length < 6 || strcmp(path + length - 6, "XXXXXX") != 0) return FAIL(EINVAL);
  for (;;) {
    if (getentropy(bytes, 6) < 0) return -1;
    for (int i = 0; i < 6; i++) path[length - 6 + i] = 'a' + bytes[i] % 26;
    int fd = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
    if (fd >= 0 || errno != EEXIST) return fd;
  }
}

/* A process has one thread, so its streams need no locks. */
DEFAULT void flockfile(FILE *file) {}
DEFAULT void funlockfile(FILE *file) {}
