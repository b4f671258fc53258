/* For sysvipc-prelude.h. It is a member by itself, since `time` is also a common name for a variable. */
#include "library.h"
#include <time.h>

int __sysvipc_undeclared_time(time_t *result) { return time(result); }
