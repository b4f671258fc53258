/* The library has a select that answers as Linux's does. */
#include_next <sys/select.h>

#ifndef __SYSVIPC_SYS_SELECT_H
#define __SYSVIPC_SYS_SELECT_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, select)

__SYSVIPC_END
#endif
