/* For a program that forgets <sys/msg.h>. */
#include "library.h"
#define __SYSVIPC_CALL DEFAULT
#include <sys/msg.h>
