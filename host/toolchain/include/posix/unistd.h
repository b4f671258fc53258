/* Adds processes to wasi-libc's header. */
#include_next <unistd.h>

#ifndef __SYSVIPC_UNISTD_H
#define __SYSVIPC_UNISTD_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

pid_t getpid(void) __SYSVIPC_KERNEL(getpid);
uid_t getuid(void) __SYSVIPC_KERNEL(getuid);
uid_t geteuid(void) __SYSVIPC_KERNEL(geteuid);
gid_t getgid(void) __SYSVIPC_KERNEL(getgid);
gid_t getegid(void) __SYSVIPC_KERNEL(getegid);

pid_t fork(void) __SYSVIPC_RUNNER(fork);
pid_t vfork(void) __SYSVIPC_RUNNER(fork);
pid_t getppid(void) __SYSVIPC_RUNNER(getppid);
pid_t getpgrp(void) __SYSVIPC_RUNNER(getpgrp);
pid_t getpgid(pid_t) __SYSVIPC_RUNNER(getpgid);
int setpgid(pid_t, pid_t) __SYSVIPC_RUNNER(setpgid);
pid_t setsid(void) __SYSVIPC_RUNNER(setsid);
unsigned alarm(unsigned) __SYSVIPC_RUNNER(alarm);
int pause(void) __SYSVIPC_RUNNER(pause);
int dup(int) __SYSVIPC_RUNNER(dup);
int dup2(int, int) __SYSVIPC_RUNNER(dup2);

int setpgrp(void) __SYSVIPC_LIBRARY(setpgrp);
int daemon(int, int) __SYSVIPC_LIBRARY(daemon);
unsigned ualarm(unsigned, unsigned) __SYSVIPC_LIBRARY(ualarm);
int getpagesize(void);
int getdtablesize(void);
int brk(void *);
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, sbrk)
/* As with glibc, a program that asks for POSIX alone gets the getopt that stops at an operand. */
#if !defined _POSIX_C_SOURCE || defined _GNU_SOURCE || defined _BSD_SOURCE || defined _XOPEN_SOURCE
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, getopt)
#endif
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, sleep)
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, sysconf)

int execl(const char *, const char *, ...) __SYSVIPC_NO_PROGRAMS(execl);
int execle(const char *, const char *, ...) __SYSVIPC_NO_PROGRAMS(execle);
int execlp(const char *, const char *, ...) __SYSVIPC_NO_PROGRAMS(execlp);
int execv(const char *, char *const[]) __SYSVIPC_NO_PROGRAMS(execv);
int execve(const char *, char *const[], char *const[]) __SYSVIPC_NO_PROGRAMS(execve);
int execvp(const char *, char *const[]) __SYSVIPC_NO_PROGRAMS(execvp);
int pipe(int[2]) __SYSVIPC_NO_PIPES(pipe);
#ifdef _GNU_SOURCE
int pipe2(int[2], int) __SYSVIPC_NO_PIPES(pipe2);
#endif

__SYSVIPC_END
#endif
