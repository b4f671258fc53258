/* See error.h. */
#include "library.h"
#include <errno.h>
#include <error.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

DEFAULT void error(int status, int number, const char *format, ...) {
  fflush(stdout);
  WITH_VALUES(__sysvipc_complain(program_invocation_name, number ? strerror(number) : NULL, format, values));
  if (status) exit(status);
}
