/* Anonymous mappings, shared and private. */
#ifndef _WASI_EMULATED_MMAN
#define _WASI_EMULATED_MMAN
#endif
#include_next <sys/mman.h>

#ifndef __SYSVIPC_SYS_MMAN_H
#define __SYSVIPC_SYS_MMAN_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, mmap)
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, munmap)
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, mprotect)
__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, msync)
__SYSVIPC_TAKE(__SYSVIPC_NO_SHM_OPEN, shm_open)
__SYSVIPC_TAKE(__SYSVIPC_NO_SHM_OPEN, shm_unlink)

__SYSVIPC_END
#endif
