/* What the System V headers of sysvipc-wasm share. They serve WASI and Emscripten alike, and need no library. */
#ifndef __SYSVIPC_H
#define __SYSVIPC_H

/* Linking an import under a name of ours keeps it from binding to a function of the C library. */
#define __SYSVIPC_FROM(module, name) __attribute__((__import_module__(module), __import_name__(#name)))
#define __SYSVIPC_IMPORT(name) __SYSVIPC_FROM("sysvipc", name)

/* The library defines this as nothing, to have the calls for programs that forget a header. */
#ifndef __SYSVIPC_CALL
#define __SYSVIPC_CALL static __inline__
#endif

/* A field of 8 bytes, whatever the size of time_t. */
#define __SYSVIPC_TIME(name) \
  __extension__ union {      \
    time_t name;             \
    long long __wide_##name; \
  }

#ifdef __cplusplus
#define __SYSVIPC_BEGIN extern "C" {
#define __SYSVIPC_END }
#define __SYSVIPC_OVERLOAD extern "C++" inline
#else
#define __SYSVIPC_BEGIN
#define __SYSVIPC_END
#define __SYSVIPC_OVERLOAD static __inline__ __attribute__((__overloadable__))
#endif

#endif
