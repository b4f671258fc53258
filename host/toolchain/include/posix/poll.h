/* wasi-libc refuses a poll that would sleep for ever. */
#include_next <poll.h>

#ifndef __SYSVIPC_POLL_H
#define __SYSVIPC_POLL_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, poll)

__SYSVIPC_END
#endif
