/* Adds processes to wasi-libc's header. */
#include_next <unistd.h>

#ifndef __SYSVIPC_UNISTD_H
#define __SYSVIPC_UNISTD_H

#include <__struct_timespec.h>
#include <__sysvipc.h>

#ifdef __cplusplus
extern "C" {
#endif

pid_t fork(void);
pid_t getppid(void);
pid_t getpgrp(void);
pid_t getpgid(pid_t);
int setpgid(pid_t, pid_t);
pid_t setsid(void);
unsigned alarm(unsigned);
int pause(void);
int dup(int);
int dup2(int, int);
int getpagesize(void);

int __sysvipc_nanosleep(const struct timespec *, struct timespec *) __asm__("nanosleep");

/* wasi-libc's does not say how much was left. */
__SYSVIPC_DEFAULT unsigned sleep(unsigned __seconds) {
  struct timespec __time = {0, 0};
  __time.tv_sec = __seconds;
  return __sysvipc_nanosleep(&__time, &__time) ? (unsigned)__time.tv_sec : 0;
}

#ifdef __cplusplus
}
#endif

#endif
