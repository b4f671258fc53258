/* glibc's error, from sysvipc-wasm. */
#ifndef _ERROR_H
#define _ERROR_H

#include <__sysvipc_complain.h>

static __inline__ void error(int __status, int __errno, const char *__format, ...) {
  fflush(stdout);
  __SYSVIPC_COMPLAIN(__errno ? strerror(__errno) : 0)
  if (__status) exit(__status);
}

#endif
