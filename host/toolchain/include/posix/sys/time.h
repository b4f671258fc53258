/* Adds the real-time timer to wasi-libc's header. */
#include_next <sys/time.h>

#ifndef __SYSVIPC_SYS_TIME_H
#define __SYSVIPC_SYS_TIME_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

#define ITIMER_REAL 0
/* These two are EINVAL. */
#define ITIMER_VIRTUAL 1
#define ITIMER_PROF 2

struct itimerval {
  struct timeval it_interval, it_value;
};

int setitimer(int, const struct itimerval *, struct itimerval *) __SYSVIPC_RUNNER(setitimer);
int getitimer(int, struct itimerval *) __SYSVIPC_RUNNER(getitimer);

__SYSVIPC_END
#endif
