/* For a program whose main has not two parameters. See main.c. */
#include "library.h"

DEFAULT int __main_argc_argv(int count, char **arguments) { return __sysvipc_mains[1](count, arguments); }
