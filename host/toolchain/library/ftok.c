/* For a program that forgets <sys/ipc.h>. */
#include "library.h"
#define __SYSVIPC_WITH_FTOK
#include <sys/ipc.h>
