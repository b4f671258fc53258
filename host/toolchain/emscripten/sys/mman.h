/* Shared memory objects and shared mappings, from sysvipc-wasm. These replace the functions of Emscripten's C library,
   and pass on to it whatever is not the kernel's. */
#include_next <sys/mman.h>

#ifndef __SYSVIPC_SYS_MMAN_H
#define __SYSVIPC_SYS_MMAN_H
#include <__sysvipc_objects.h>
#include <sys/stat.h>

__SYSVIPC_BEGIN

#define __SYSVIPC_REPLACES __attribute__((__weak__))

void *emscripten_builtin_mmap(void *, size_t, int, int, int, off_t);
int emscripten_builtin_munmap(void *, size_t);
int __sysvipc_stat_at(int, const char *, struct stat *, int) __asm__("fstatat");

__SYSVIPC_REPLACES int shm_open(const char *__name, int __flags, mode_t __mode) {
  return (int)__sysvipc_result(__sysvipc_shm_open(__name, __flags, __mode));
}

__SYSVIPC_REPLACES int shm_unlink(const char *__name) { return (int)__sysvipc_result(__sysvipc_shm_unlink(__name)); }

int memfd_create(const char *, unsigned);
__SYSVIPC_REPLACES int memfd_create(const char *__name, unsigned __flags) {
  return (int)__sysvipc_result(__sysvipc_memfd_create(__name, __flags));
}

__SYSVIPC_REPLACES void *mmap(void *__address, size_t __length, int __protection, int __flags, int __fd,
                              off_t __offset) {
  if (__flags & MAP_ANONYMOUS ? __sysvipc_is_for_kernel(__address, __protection, __flags) : __sysvipc_is_object(__fd))
    return __sysvipc_map_in_kernel(__address, __length, __protection, __flags, __fd, __offset);
  return emscripten_builtin_mmap(__address, __length, __protection, __flags, __fd, __offset);
}

__SYSVIPC_REPLACES int munmap(void *__address, size_t __length) {
  if (__sysvipc_is_attached(__address)) return (int)__sysvipc_result(__sysvipc_unmap(__address, __length));
  return emscripten_builtin_munmap(__address, __length);
}

/* The program's own memory has no protection to change. */
__SYSVIPC_REPLACES int mprotect(void *__address, size_t __length, int __protection) {
  if (!__sysvipc_is_attached(__address)) return 0;
  return (int)__sysvipc_result(__sysvipc_protect(__address, __length, __protection));
}

/* The layout of `struct stat` depends on the version of Emscripten, so only C can fill it in. */
__SYSVIPC_REPLACES int fstat(int __fd, struct stat *__status) {
  enum { __EMPTY_PATH = 0x1000 };
  struct __sysvipc_object __object;
  if (__fd < 0) return (int)__sysvipc_result(-EBADF);
  if (__sysvipc_object_stat(__fd, &__object) != 0) return __sysvipc_stat_at(__fd, "", __status, __EMPTY_PATH);
  __builtin_memset(__status, 0, sizeof *__status);
  __status->st_ino = (ino_t)__object.__inode;
  __status->st_mode = S_IFREG | (mode_t)__object.__mode;
  __status->st_nlink = (nlink_t)__object.__links;
  __status->st_uid = (uid_t)__object.__uid;
  __status->st_gid = (gid_t)__object.__gid;
  __status->st_size = __object.__size;
  __status->st_blksize = 4096;
  __status->st_blocks = (blkcnt_t)__object.__blocks;
  __status->st_atime = (time_t)__object.__atime;
  __status->st_mtime = (time_t)__object.__mtime;
  __status->st_ctime = (time_t)__object.__ctime;
  return 0;
}

__SYSVIPC_END
#endif
