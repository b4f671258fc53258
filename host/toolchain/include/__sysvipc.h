/* What several headers of sysvipc-wasm share. */
#ifndef __SYSVIPC_H
#define __SYSVIPC_H

#define __NEED_pid_t
#define __NEED_uid_t
#define __NEED_gid_t
#include <bits/alltypes.h>

/* A definition that a program may replace with its own. */
#define __SYSVIPC_DEFAULT extern __inline__ __attribute__((__gnu_inline__, __always_inline__))
#define __SYSVIPC_IMPORT(name) __attribute__((__import_module__("sysvipc"), __import_name__(#name)))

#ifdef __cplusplus
extern "C" {
#endif

/* wasi-libc has none of these. */
pid_t getpid(void) __SYSVIPC_IMPORT(getpid);
uid_t getuid(void) __SYSVIPC_IMPORT(getuid);
uid_t geteuid(void) __SYSVIPC_IMPORT(geteuid);
gid_t getgid(void) __SYSVIPC_IMPORT(getgid);
gid_t getegid(void) __SYSVIPC_IMPORT(getegid);

#ifdef __cplusplus
}
#endif

#endif
