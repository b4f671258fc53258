/* For sysvipc-prelude.h. It is a member by itself, since `open` is also a common name for a variable. */
#include "library.h"
#include <fcntl.h>

int __sysvipc_undeclared_open(const char *path, int flags) { return open(path, flags); }
