/* See err.h. */
#include "library.h"
#include <err.h>
#include <stdlib.h>
#include <string.h>

DEFAULT void vwarn(const char *format, va_list values) {
  __sysvipc_complain(program_invocation_short_name, strerror(errno), format, values);
}

DEFAULT void vwarnx(const char *format, va_list values) {
  __sysvipc_complain(program_invocation_short_name, NULL, format, values);
}

DEFAULT void warn(const char *format, ...) { WITH_VALUES(vwarn(format, values)); }
DEFAULT void warnx(const char *format, ...) { WITH_VALUES(vwarnx(format, values)); }
DEFAULT void err(int status, const char *format, ...) { WITH_VALUES(vwarn(format, values)); exit(status); }
DEFAULT void errx(int status, const char *format, ...) { WITH_VALUES(vwarnx(format, values)); exit(status); }
