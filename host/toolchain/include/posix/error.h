/* glibc's error. */
#ifndef _ERROR_H
#define _ERROR_H

#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

/* Many programs have a function of this name, which the library must not take from them if it is linked first. */
void error(int, int, const char *, ...) __asm__("__sysvipc_error");

__SYSVIPC_END
#endif
