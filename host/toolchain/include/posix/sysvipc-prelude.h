/* Included ahead of every file by the flags of `sysvipc cflags`. It holds only what no header could do. */
#ifndef __ASSEMBLER__

#include <__sysvipc_tls.h>

#ifndef __cplusplus
/* Old programs call these with no header, and so with a type that WebAssembly would not link to the real function.
   library/undeclared.c has them with that type. The headers give each its own name back. */
#pragma clang diagnostic ignored "-Wpragmas"
#pragma redefine_extname time __sysvipc_undeclared_time
#pragma redefine_extname srand __sysvipc_undeclared_srand
#pragma redefine_extname srandom __sysvipc_undeclared_srandom
#pragma redefine_extname srand48 __sysvipc_undeclared_srand48
#pragma redefine_extname open __sysvipc_undeclared_open

/* These take any number of arguments, so library/stand-in.c cannot stand in for them. */
#include <__sysvipc_missing.h>
int execl(const char *, const char *, ...) __SYSVIPC_NO_PROGRAMS(execl);
int execlp(const char *, const char *, ...) __SYSVIPC_NO_PROGRAMS(execlp);
int mq_open(const char *, int, ...) __SYSVIPC_NO_MQ(mq_open);
#endif

#endif
