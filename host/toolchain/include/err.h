/* Replaces wasi-libc's header, whose functions it lacks. */
#ifndef _ERR_H
#define _ERR_H

#include <__sysvipc_complain.h>

static __inline__ void warn(const char *__format, ...) __SYSVIPC_COMPLAIN(strerror(errno))
static __inline__ void warnx(const char *__format, ...) __SYSVIPC_COMPLAIN(0)

__attribute__((__noreturn__)) static __inline__ void err(int __status, const char *__format, ...) {
  __SYSVIPC_COMPLAIN(strerror(errno))
  exit(__status);
}

__attribute__((__noreturn__)) static __inline__ void errx(int __status, const char *__format, ...) {
  __SYSVIPC_COMPLAIN(0)
  exit(__status);
}

#endif
