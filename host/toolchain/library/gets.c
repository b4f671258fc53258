/* glibc still has this for old programs. */
#include "library.h"
#include <stdio.h>

DEFAULT char *gets(char *line) {
  char *end = line;
  int byte;
  while ((byte = getchar()) != EOF && byte != '\n') *end++ = byte;
  if (byte == EOF && end == line) return NULL;
  *end = 0;
  return line;
}
