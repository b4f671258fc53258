/* Replaces wasi-libc's header, which calls errno thread-local although the library holds it as a plain variable.
   With atomics, LLVM 14 refuses to link the two. */
#ifndef __wasilibc___errno_h
#define __wasilibc___errno_h

#ifdef __cplusplus
extern "C" int errno;
#else
extern int errno;
#endif

#define errno errno

#endif
