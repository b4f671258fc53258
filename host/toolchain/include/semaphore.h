/* wasi-libc declares the calls, and the runner provides them. */
#include_next <semaphore.h>

#ifndef SEM_VALUE_MAX
#define SEM_VALUE_MAX 0x7fffffff
#endif
