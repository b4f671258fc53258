/* Adds what glibc's header has. */
#include_next <stdio.h>

#ifndef __SYSVIPC_STDIO_H
#define __SYSVIPC_STDIO_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

#if defined _GNU_SOURCE || defined _XOPEN_SOURCE || defined _BSD_SOURCE || defined _POSIX_C_SOURCE
#define P_tmpdir "/tmp"

void flockfile(FILE *) __SYSVIPC_LIBRARY(flockfile);
void funlockfile(FILE *) __SYSVIPC_LIBRARY(funlockfile);
FILE *popen(const char *, const char *) __SYSVIPC_NO_PROGRAMS(popen);
int pclose(FILE *) __SYSVIPC_NO_PROGRAMS(pclose);
#endif

__SYSVIPC_END
#endif
