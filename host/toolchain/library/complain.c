/* What err.c and error.c share. */
#include "library.h"
#include <stdarg.h>
#include <stdio.h>

/* The format, or the cause that follows it, may be null. */
void __sysvipc_complain(const char *name, const char *cause, const char *format, va_list values) {
  fprintf(stderr, "%s: ", name);
  if (format) vfprintf(stderr, format, values);
  fprintf(stderr, "%s%s\n", format && cause ? ": " : "", cause ? cause : "");
}
