/* For a program that forgets <sys/sem.h>. */
#include "library.h"
#define __SYSVIPC_CALL DEFAULT
#include <sys/sem.h>
