/* The library has a poll that answers as Linux's does. */
#include_next <poll.h>

#ifndef __SYSVIPC_POLL_H
#define __SYSVIPC_POLL_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

/* No file has urgent data, so this never comes. */
#ifndef POLLPRI
#define POLLPRI 0x0200
#endif

__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, poll)

__SYSVIPC_END
#endif
