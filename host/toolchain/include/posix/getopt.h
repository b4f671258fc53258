/* The library has a getopt that reorders the arguments, as glibc's does. */
#include_next <getopt.h>
#ifndef __SYSVIPC_GETOPT_H
#define __SYSVIPC_GETOPT_H

#include <__sysvipc_posix.h>

__SYSVIPC_BEGIN
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, getopt)
__SYSVIPC_END
#endif
