/* What <sys/mman.h> has in common under WASI and Emscripten: the imports, and which mappings are the kernel's. */
#ifndef __SYSVIPC_OBJECTS_H
#define __SYSVIPC_OBJECTS_H

#include <__sysvipc.h>
#include <__sysvipc_result.h>
#include <stddef.h>

__SYSVIPC_BEGIN

struct __sysvipc_object {
  __INT64_TYPE__ __mode, __uid, __gid, __seals, __inode, __links, __size, __blocks, __atime, __mtime, __ctime;
};

long __sysvipc_shm_open(const char *, int, unsigned) __SYSVIPC_IMPORT(shm_open);
long __sysvipc_shm_unlink(const char *) __SYSVIPC_IMPORT(shm_unlink);
long __sysvipc_memfd_create(const char *, unsigned) __SYSVIPC_IMPORT(memfd_create);
long __sysvipc_object_stat(int, struct __sysvipc_object *) __SYSVIPC_IMPORT(object_stat);
long __sysvipc_object_chmod(int, unsigned) __SYSVIPC_IMPORT(object_chmod);
long __sysvipc_object_seal(int, int) __SYSVIPC_IMPORT(object_seal);
long __sysvipc_map(void *, size_t, int, int, int, unsigned) __SYSVIPC_IMPORT(mmap2);
long __sysvipc_unmap(void *, size_t) __SYSVIPC_IMPORT(munmap);
long __sysvipc_protect(void *, size_t, int) __SYSVIPC_IMPORT(mprotect);
long __sysvipc_remap(void *, size_t, size_t, int, void *) __SYSVIPC_IMPORT(mremap);

/* Addresses from 2 GiB up are the kernel's. */
static __inline__ int __sysvipc_is_attached(const void *__address) { return (long)__address < 0; }

/* Private memory lies in the program's own, which is faster, unless it has to be somewhere else or is only reserved. */
static __inline__ int __sysvipc_is_for_kernel(const void *__address, int __protection, int __flags) {
  if ((__flags & MAP_TYPE) != MAP_PRIVATE || __sysvipc_is_attached(__address)) return 1;
  return __protection == PROT_NONE && !(__flags & MAP_FIXED);
}

static __inline__ int __sysvipc_is_object(int __fd) {
  struct __sysvipc_object __object;
  return __sysvipc_object_stat(__fd, &__object) == 0;
}

static __inline__ void *__sysvipc_map_in_kernel(void *__address, size_t __length, int __protection, int __flags,
                                                int __fd, __INT64_TYPE__ __offset) {
  if (__offset % 4096 != 0) return (void *)__sysvipc_result(-EINVAL);
  if (__offset < 0 || __offset >> 44) return (void *)__sysvipc_result(-EOVERFLOW);
  return (void *)__sysvipc_result(
      __sysvipc_map(__address, __length, __protection, __flags, __fd, (unsigned)(__offset / 4096)));
}

__SYSVIPC_END
#endif
