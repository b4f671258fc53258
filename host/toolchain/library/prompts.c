/* glibc shows a prompt before it waits for the answer from a terminal. The linker sends stdio's reads here. */
#include "library.h"
#include <stdio.h>
#include <unistd.h>

size_t __real___stdio_read(FILE *, void *, size_t);

size_t __wrap___stdio_read(FILE *file, void *buffer, size_t length) {
  if (file == stdin && isatty(STDIN_FILENO) && isatty(STDOUT_FILENO)) fflush(stdout);
  return __real___stdio_read(file, buffer, length);
}
