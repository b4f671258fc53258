/* See error.h. */
#include "library.h"
#include <error.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void error(int status, int number, const char *format, ...) {
  fflush(stdout);
  WITH_VALUES(__sysvipc_complain(number ? strerror(number) : NULL, format, values));
  if (status) exit(status);
}
