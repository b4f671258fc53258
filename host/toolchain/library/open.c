/* On Linux O_RDONLY is 0, so programs leave it out, and old ones write the other flags as numbers too. WASI's O_APPEND
   is 1, which would be O_WRONLY there, so <fcntl.h> gives it Linux's number, and these calls translate it. */
#include "library.h"
#include <fcntl.h>
#include <stdarg.h>
#include <wasi/api.h>

IF_OBJECTS int __sysvipc_control_seals(int, int, int);

int their_open(const char *, int, ...) __asm__("open");
int their_openat(int, const char *, int, ...) __asm__("openat");
int their_fcntl(int, int, ...) __asm__("fcntl");

enum { LINUX_WRONLY = 1, LINUX_RDWR = 2, LINUX_CREAT = 0100, LINUX_EXCL = 0200, LINUX_TRUNC = 01000 };

static int moved(int flags, int from, int to) { return flags & from ? (flags & ~from) | to : flags; }

int __sysvipc_open_flags(int flags) {
  if (!(flags & O_ACCMODE)) {
    flags = moved(moved(flags, LINUX_WRONLY, O_WRONLY), LINUX_RDWR, O_RDWR);
    if (!(flags & O_ACCMODE)) flags |= O_RDONLY;
  }
  flags = moved(moved(moved(flags, LINUX_CREAT, O_CREAT), LINUX_EXCL, O_EXCL), LINUX_TRUNC, O_TRUNC);
  /* Linux ignores the bits that it does not know, such as those of a mode that has strayed in. */
  return moved(flags, O_APPEND, __WASI_FDFLAGS_APPEND) & ~05440;
}

DEFAULT int open(const char *path, int flags, ...) { return their_open(path, __sysvipc_open_flags(flags), 0); }

DEFAULT int openat(int from, const char *path, int flags, ...) {
  return their_openat(from, path, __sysvipc_open_flags(flags), 0);
}

DEFAULT int fcntl(int fd, int command, ...) {
  if (command == F_GETFL) {
    int flags = their_fcntl(fd, command);
    return flags < 0 ? flags : moved(flags, __WASI_FDFLAGS_APPEND, O_APPEND);
  }
  if (command == F_GET_SEALS && __sysvipc_control_seals) return __sysvipc_control_seals(fd, command, 0);
  if (command != F_SETFL && command != F_SETFD && command != F_ADD_SEALS) return their_fcntl(fd, command);
  va_list values;
  va_start(values, command);
  int flags = va_arg(values, int);
  va_end(values);
  if (command == F_ADD_SEALS && __sysvipc_control_seals) return __sysvipc_control_seals(fd, command, flags);
  return their_fcntl(fd, command, command == F_SETFL ? __sysvipc_open_flags(flags) : flags);
}
