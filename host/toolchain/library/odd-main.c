/* For a program whose main has not two parameters. See main-pointer.c. A program with no main fails to link here. */
#include "library.h"

MARKED_MAIN(main_as_written);

DEFAULT int __main_argc_argv(int count, char **arguments) { return target.call(count, arguments); }
