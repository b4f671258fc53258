/* Waiting for children. */
#ifndef _SYS_WAIT_H
#define _SYS_WAIT_H

#include <__sysvipc_posix.h>
#include <__sysvipc_status.h>
#include <signal.h>
#define __NEED_id_t
#include <bits/alltypes.h>
__SYSVIPC_BEGIN

#define WNOWAIT 0x1000000
#define __WALL 0x40000000
#define WAIT_ANY (-1)
#define WAIT_MYPGRP 0
#define WCOREFLAG 0x80
#define WCOREDUMP(status) ((status) & WCOREFLAG)

typedef enum { P_ALL, P_PID, P_PGID } idtype_t;
struct rusage;

pid_t wait(int *) __SYSVIPC_RUNNER(wait);
pid_t waitpid(pid_t, int *, int) __SYSVIPC_RUNNER(waitpid);
int waitid(idtype_t, id_t, siginfo_t *, int) __SYSVIPC_LIBRARY(waitid);
pid_t wait3(int *, int, struct rusage *) __SYSVIPC_LIBRARY(wait3);
pid_t wait4(pid_t, int *, int, struct rusage *) __SYSVIPC_LIBRARY(wait4);

__SYSVIPC_END
#endif
