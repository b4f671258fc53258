/* Adds processes to wasi-libc's header. */
#include_next <unistd.h>

#ifndef __SYSVIPC_UNISTD_H
#define __SYSVIPC_UNISTD_H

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

#ifdef __cplusplus
}
#endif

#endif
