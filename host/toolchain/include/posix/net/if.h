/* There is no network, so a program may include this, and fails to link only if it can reach one of the calls. */
#ifndef _NET_IF_H
#define _NET_IF_H

#include <__sysvipc_posix.h>

__SYSVIPC_BEGIN

#define IF_NAMESIZE 16
#define IFNAMSIZ IF_NAMESIZE

unsigned if_nametoindex(const char *) __SYSVIPC_NO_SOCKETS(if_nametoindex);
char *if_indextoname(unsigned, char *) __SYSVIPC_NO_SOCKETS(if_indextoname);

__SYSVIPC_END
#endif
