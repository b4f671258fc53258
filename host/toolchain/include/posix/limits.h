/* Adds Linux's limits to wasi-libc's header. */
#include_next <limits.h>

#ifndef __SYSVIPC_LIMITS_H
#define __SYSVIPC_LIMITS_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

#if defined _GNU_SOURCE || defined _XOPEN_SOURCE || defined _BSD_SOURCE || defined _POSIX_C_SOURCE
#define PIPE_BUF 4096
#define LINE_MAX 2048
#define LOGIN_NAME_MAX 256
#define MAX_CANON 255
#define MAX_INPUT 255
#define SEM_VALUE_MAX 0x7fffffff
#endif

__SYSVIPC_END
#endif
