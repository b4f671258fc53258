/* Exported, so that the runner finds the program's main. Every module gets this file, so it asks for nothing. */
#include "library.h"

extern Main main_with_arguments __attribute__((weak)), main_as_written __attribute__((weak));

Main *const __sysvipc_mains[2] = {main_with_arguments, main_as_written};
