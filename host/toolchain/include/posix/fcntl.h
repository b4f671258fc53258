/* Adds what glibc's header has. */
#include <__sysvipc_posix.h>
#ifndef __SYSVIPC_FCNTL_H
__SYSVIPC_GIVE_BACK(open)
#endif
#include_next <fcntl.h>

#ifndef __SYSVIPC_FCNTL_H
#define __SYSVIPC_FCNTL_H
__SYSVIPC_BEGIN

/* See library/open.c. */
#undef O_APPEND
#define O_APPEND 02000
#define O_NDELAY O_NONBLOCK
#define O_FSYNC O_SYNC
#define FNDELAY O_NONBLOCK
#define FAPPEND O_APPEND

#define F_DUPFD 0
#define F_DUPFD_CLOEXEC 1030

/* There are no record locks, so these commands are EINVAL. */
#define F_GETLK 5
#define F_SETLK 6
#define F_SETLKW 7
#define F_RDLCK 0
#define F_WRLCK 1
#define F_UNLCK 2

#ifdef _GNU_SOURCE
#define F_ADD_SEALS 1033
#define F_GET_SEALS 1034
#define F_SEAL_SEAL 0x0001
#define F_SEAL_SHRINK 0x0002
#define F_SEAL_GROW 0x0004
#define F_SEAL_WRITE 0x0008
#define F_SEAL_FUTURE_WRITE 0x0010
#define F_SEAL_EXEC 0x0020
#endif

#ifndef F_OK
#define F_OK (0)
#define X_OK (1)
#define W_OK (2)
#define R_OK (4)
#endif

__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, open)
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, openat)
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, fcntl)

int __sysvipc_dupfd(int, int) __SYSVIPC_RUNNER(dupfd);

__SYSVIPC_END

/* Only a call that names one of these commands needs the runner, so that any other program still runs without it. */
__SYSVIPC_OVERLOAD int fcntl(int __fd, int __command, int __least)
    __attribute__((__enable_if__(__command == F_DUPFD || __command == F_DUPFD_CLOEXEC, ""))) {
  return __sysvipc_dupfd(__fd, __least);
}

#endif
