/* The calls on a descriptor that have more to say or do for a shared memory object than WASI can carry. */
#include "library.h"
#include <errno.h>
#include <sys/stat.h>

IF_OBJECTS void __sysvipc_complete_status(int, struct stat *);
IF_OBJECTS int __sysvipc_change_mode(int, unsigned);

int their_fstat(int, struct stat *) __asm__("fstat");

DEFAULT int fstat(int fd, struct stat *status) {
  if (their_fstat(fd, status) < 0) return -1;
  if (__sysvipc_complete_status) __sysvipc_complete_status(fd, status);
  return 0;
}

DEFAULT int fchmod(int fd, mode_t mode) {
  struct stat status;
  if (their_fstat(fd, &status) < 0) return -1;
  return __sysvipc_change_mode ? __sysvipc_change_mode(fd, mode) : FAIL(ENOSYS);
}
