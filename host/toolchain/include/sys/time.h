/* Adds the real-time timer to wasi-libc's header. */
#include_next <sys/time.h>

#ifndef ITIMER_REAL
#define ITIMER_REAL 0

struct itimerval {
  struct timeval it_interval, it_value;
};

#ifdef __cplusplus
extern "C"
#endif
int setitimer(int, const struct itimerval *, struct itimerval *);

#endif
