/* For a program that asks who it is without <unistd.h>. */
#include "library.h"
#include <__sysvipc.h>

#define ID(name)                          \
  int kernel_##name(void) __SYSVIPC_IMPORT(name); \
  DEFAULT int name(void) { return kernel_##name(); }

ID(getpid) ID(getuid) ID(geteuid) ID(getgid) ID(getegid)
