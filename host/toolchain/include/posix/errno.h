/* Adds the errors of Linux that WASI lacks. No call gives them. Each is 100 above its number on Linux. */
#include_next <errno.h>

#ifndef __SYSVIPC_ERRNO_H
#define __SYSVIPC_ERRNO_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

#define ENOTBLK 115
#define ENOSTR 160
#define ENODATA 161
#define ETIME 162
#define ENOSR 163
#define ENONET 164
#define EREMOTE 166
#define EBADFD 177
#define ERESTART 185
#define EUSERS 187
#define ESOCKTNOSUPPORT 194
#define EPFNOSUPPORT 196
#define ESHUTDOWN 208
#define ETOOMANYREFS 209
#define EHOSTDOWN 212
#define EDEADLOCK EDEADLK

__SYSVIPC_END
#endif
