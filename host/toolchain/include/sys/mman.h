/* Lets a program include wasi-libc's header. One that calls mmap fails when it is linked. */
#ifndef _WASI_EMULATED_MMAN
#define _WASI_EMULATED_MMAN
#endif
#include_next <sys/mman.h>
