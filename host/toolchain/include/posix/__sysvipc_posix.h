/* The ways in which the headers of sysvipc-wasm say where a function comes from. Each follows a declaration. */
#ifndef __SYSVIPC_POSIX_H
#define __SYSVIPC_POSIX_H

#include <__sysvipc.h>
#include <__sysvipc_missing.h>
#include <features.h>

/* From libsysvipc.a. No C library has that name, so none can supply its own version in place of ours. */
#define __SYSVIPC_LIBRARY(name) __asm__("__sysvipc_" #name)
/* From the runner, or from whichever runtime has the program. */
#define __SYSVIPC_RUNNER(name) __SYSVIPC_LIBRARY(name) __SYSVIPC_FROM("env", name)
#define __SYSVIPC_KERNEL(name) __SYSVIPC_LIBRARY(name) __SYSVIPC_IMPORT(name)

/* The prelude renames the first declaration of some names. This is one that nothing can see or call. */
#ifdef __cplusplus
#define __SYSVIPC_GIVE_BACK(name)
#else
#define __SYSVIPC_GIVE_BACK(name) \
  static __inline__ void __sysvipc_give_back_##name(void) { extern void name(double) __attribute__((__overloadable__)); }
#endif

/* For a function that the C library's header has declared. `how` is one of the above, or of __sysvipc_missing.h. */
#define __SYSVIPC_TAKE(how, name) extern __typeof__(name) name how(name);

#endif
