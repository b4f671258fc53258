/* wasi-libc declares the calls, and the runner provides them. */
#include_next <semaphore.h>

#ifndef __SYSVIPC_SEMAPHORE_H
#define __SYSVIPC_SEMAPHORE_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

#include <sys/types.h>

#define SEM_VALUE_MAX 0x7fffffff

__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_init)
__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_destroy)
__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_open)
__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_close)
__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_unlink)
__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_post)
__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_wait)
__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_trywait)
__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_timedwait)
__SYSVIPC_TAKE(__SYSVIPC_RUNNER, sem_getvalue)

__SYSVIPC_END
#endif
