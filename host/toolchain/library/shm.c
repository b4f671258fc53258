/* For a program that forgets <sys/shm.h>. */
#include "library.h"
#define __SYSVIPC_CALL DEFAULT
#include <sys/shm.h>
