/* Adds what glibc's header has, and gives back the names that the prelude took. */
#include <__sysvipc_posix.h>
#ifndef __SYSVIPC_STDLIB_H
__SYSVIPC_GIVE_BACK(srand) __SYSVIPC_GIVE_BACK(srandom) __SYSVIPC_GIVE_BACK(srand48)
#endif
#include_next <stdlib.h>

#ifndef __SYSVIPC_STDLIB_H
#define __SYSVIPC_STDLIB_H
__SYSVIPC_BEGIN

__SYSVIPC_TAKE(__SYSVIPC_NO_PROGRAMS, system)

#if defined _GNU_SOURCE || defined _XOPEN_SOURCE || defined _BSD_SOURCE
#include <__sysvipc_status.h>
#define __NEED_pid_t
#define __NEED_uid_t
#define __NEED_gid_t
#define __NEED_id_t
#define __NEED_key_t
#define __NEED_mode_t
#define __NEED_off_t
#define __NEED_ssize_t
#include <bits/alltypes.h>

int mkstemp(char *) __SYSVIPC_LIBRARY(mkstemp);
#endif

__SYSVIPC_END
#endif
