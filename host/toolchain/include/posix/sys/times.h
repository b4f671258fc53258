/* The library has this call, so it needs no flags. */
#include_next <sys/times.h>

#ifndef __SYSVIPC_SYS_TIMES_H
#define __SYSVIPC_SYS_TIMES_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, times)

__SYSVIPC_END
#endif
