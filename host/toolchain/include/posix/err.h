/* Replaces wasi-libc's header, whose functions it lacks. */
#ifndef _ERR_H
#define _ERR_H

#include <stddef.h>
#include <__sysvipc_posix.h>
#include <errno.h>
#include <stdarg.h>
__SYSVIPC_BEGIN

void warn(const char *, ...);
void warnx(const char *, ...);
void vwarn(const char *, va_list);
void vwarnx(const char *, va_list);
__attribute__((__noreturn__)) void err(int, const char *, ...);
__attribute__((__noreturn__)) void errx(int, const char *, ...);

__SYSVIPC_END
#endif
