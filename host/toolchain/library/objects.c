/* Shared memory objects. The runtime makes descriptors of them, which WASI's own calls then read, write and resize. */
#include "library.h"
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <wasi/api.h>

#include <__sysvipc_objects.h>

enum {
  LINUX_WRONLY = 1,
  LINUX_RDWR = 2,
  LINUX_CREAT = 0100,
  LINUX_EXCL = 0200,
  LINUX_TRUNC = 01000,
  LINUX_APPEND = 02000
};

static int linux_flags(int given) {
  int flags = __sysvipc_open_flags(given);
  int result = 0;
  if (flags & O_WRONLY) result = flags & O_RDONLY ? LINUX_RDWR : LINUX_WRONLY;
  if (flags & O_CREAT) result |= LINUX_CREAT;
  if (flags & O_EXCL) result |= LINUX_EXCL;
  if (flags & O_TRUNC) result |= LINUX_TRUNC;
  if (flags & __WASI_FDFLAGS_APPEND) result |= LINUX_APPEND;
  return result;
}

DEFAULT int shm_open(const char *name, int flags, mode_t mode) {
  return __sysvipc_result(__sysvipc_shm_open(name, linux_flags(flags), mode));
}

DEFAULT int shm_unlink(const char *name) { return __sysvipc_result(__sysvipc_shm_unlink(name)); }

DEFAULT int memfd_create(const char *name, unsigned flags) {
  return __sysvipc_result(__sysvipc_memfd_create(name, flags));
}

void __sysvipc_complete_status(int fd, struct stat *status) {
  struct __sysvipc_object object;
  if (__sysvipc_object_stat(fd, &object) != 0) return;
  status->st_mode |= object.__mode;
  status->st_uid = object.__uid;
  status->st_gid = object.__gid;
  status->st_blksize = 4096;
  status->st_blocks = object.__blocks;
}

int __sysvipc_change_mode(int fd, unsigned mode) {
  if (!__sysvipc_is_object(fd)) return FAIL(ENOSYS);
  return __sysvipc_result(__sysvipc_object_chmod(fd, mode));
}

int __sysvipc_control_seals(int fd, int command, int seals) {
  struct __sysvipc_object object;
  if (__sysvipc_object_stat(fd, &object) != 0) return FAIL(fcntl(fd, F_GETFL) < 0 ? EBADF : EINVAL);
  if (command == F_GET_SEALS) return object.__seals;
  return __sysvipc_result(__sysvipc_object_seal(fd, seals));
}
