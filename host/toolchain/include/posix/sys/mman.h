/* Mappings, and shared memory objects. */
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

#if defined _GNU_SOURCE && !defined MFD_NOEXEC_SEAL
#define MFD_NOEXEC_SEAL 8U
#define MFD_EXEC 16U
#endif

__SYSVIPC_END
#endif
