/* The library has this call, so it needs no flags. */
#include_next <sys/resource.h>

#ifndef __SYSVIPC_SYS_RESOURCE_H
#define __SYSVIPC_SYS_RESOURCE_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, getrusage)

__SYSVIPC_END
#endif
