/* The calls that there are not, for a program that makes one without its header. Each leads to the error that the header
   would have given. */
#include "library.h"
#include <__sysvipc_posix.h>

#define MISSING(why, name, ...)     \
  int lacks_##name(void) why(name); \
  DEFAULT int stands_for_##name(__VA_ARGS__) __asm__(#name); \
  int stands_for_##name(__VA_ARGS__) { return lacks_##name(); }

MISSING(__SYSVIPC_NO_PROGRAMS, system, int a)
MISSING(__SYSVIPC_NO_PROGRAMS, popen, int a, int b)
MISSING(__SYSVIPC_NO_PROGRAMS, execv, int a, int b)
MISSING(__SYSVIPC_NO_PROGRAMS, execvp, int a, int b)
MISSING(__SYSVIPC_NO_PROGRAMS, execve, int a, int b, int c)
MISSING(__SYSVIPC_NO_PIPES, pipe, int a)
MISSING(__SYSVIPC_NO_PIPES, mkfifo, int a, int b)
MISSING(__SYSVIPC_NO_SOCKETS, socket, int a, int b, int c)
MISSING(__SYSVIPC_NO_SHM_OPEN, shm_open, int a, int b, int c)
MISSING(__SYSVIPC_NO_THREADS, pthread_create, int a, int b, int c, int d)
