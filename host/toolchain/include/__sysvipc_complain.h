/* What <err.h> and <error.h> share. A program does not know its own name, so no message starts with it. */
#ifndef __SYSVIPC_COMPLAIN_H
#define __SYSVIPC_COMPLAIN_H

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The format, or the cause that follows it, may be null. */
static __inline__ void __sysvipc_complain(const char *__cause, const char *__format, va_list __values) {
  if (__format) vfprintf(stderr, __format, __values);
  fprintf(stderr, "%s%s\n", __format && __cause ? ": " : "", __cause ? __cause : "");
}

/* The body of a function whose last named parameter is `__format`. */
#define __SYSVIPC_COMPLAIN(cause)                  \
  {                                                \
    va_list __values;                              \
    va_start(__values, __format);                  \
    __sysvipc_complain(cause, __format, __values); \
    va_end(__values);                              \
  }

#endif
