/* For a program whose main has not two parameters, and so keeps its name. A program with none fails to link here. */
#include "library.h"

extern Main as_written __asm__("main");

Main *volatile __sysvipc_main = as_written;

/* The lack of this is what makes the linker take this file. */
DEFAULT int __main_argc_argv(int count, char **arguments) { return __sysvipc_main(count, arguments); }
