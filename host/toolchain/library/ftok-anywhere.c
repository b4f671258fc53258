/* `sysvipc run` links this into a program that it builds, whose ftok may then name any path of the host. */
#include "library.h"
#include <string.h>
#include <sys/ipc.h>
#include <unistd.h>

int ask_runner(const char *, struct __sysvipc_file *) __SYSVIPC_FROM("env", identify);

int __sysvipc_identify(const char *path, struct __sysvipc_file *file) {
  /* After a chdir, only the C library knows where a relative path starts. */
  char directory[2];
  int has_moved = path && path[0] != '/' && !getcwd(directory, sizeof directory);
  return has_moved ? __sysvipc_stat(path, file) : ask_runner(path, file);
}
