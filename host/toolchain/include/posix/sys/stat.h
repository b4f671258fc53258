/* Adds what glibc's header has. WASI has no modes, so only shared memory objects heed the mask and fchmod. */
#include_next <sys/stat.h>

#ifndef __SYSVIPC_SYS_STAT_H
#define __SYSVIPC_SYS_STAT_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

#define ACCESSPERMS 0777
#define ALLPERMS 07777
#define DEFFILEMODE 0666

mode_t umask(mode_t) __SYSVIPC_LIBRARY(umask);
int fchmod(int, mode_t) __SYSVIPC_LIBRARY(fchmod);
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, fstat)
int mkfifo(const char *, mode_t) __SYSVIPC_NO_PIPES(mkfifo);

__SYSVIPC_END
#endif
