/* The library has these calls, so they need no flags. */
#include_next <sys/resource.h>

#ifndef __SYSVIPC_SYS_RESOURCE_H
#define __SYSVIPC_SYS_RESOURCE_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

#define RLIMIT_CPU 0
#define RLIMIT_FSIZE 1
#define RLIMIT_DATA 2
#define RLIMIT_STACK 3
#define RLIMIT_CORE 4
#define RLIMIT_RSS 5
#define RLIMIT_NPROC 6
#define RLIMIT_NOFILE 7
#define RLIMIT_MEMLOCK 8
#define RLIMIT_AS 9
#define RLIMIT_LOCKS 10
#define RLIMIT_SIGPENDING 11
#define RLIMIT_MSGQUEUE 12
#define RLIMIT_NICE 13
#define RLIMIT_RTPRIO 14
#define RLIMIT_RTTIME 15
#define RLIMIT_NLIMITS 16
#define RLIM_NLIMITS RLIMIT_NLIMITS
#define RLIM_INFINITY (~(rlim_t)0)

typedef __UINT64_TYPE__ rlim_t;
struct rlimit {
  rlim_t rlim_cur, rlim_max;
};

int getrlimit(int, struct rlimit *);
int setrlimit(int, const struct rlimit *);
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, getrusage)

__SYSVIPC_END
#endif
