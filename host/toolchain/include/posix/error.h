/* glibc's error. */
#ifndef _ERROR_H
#define _ERROR_H

#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

void error(int, int, const char *, ...);

__SYSVIPC_END
#endif
