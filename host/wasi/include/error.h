/* glibc's error, from sysvipc-wasm. A program does not know its own name, so no message starts with it. */
#ifndef _ERROR_H
#define _ERROR_H

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static __inline__ void error(int __status, int __errno, const char *__format, ...) {
  va_list __values;
  fflush(stdout);
  va_start(__values, __format);
  vfprintf(stderr, __format, __values);
  va_end(__values);
  fprintf(stderr, __errno ? ": %s\n" : "\n", strerror(__errno));
  if (__status) exit(__status);
}

#endif
