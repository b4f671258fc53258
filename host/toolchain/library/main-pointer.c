/* Calls main through the table, where a type that differs links all the same, and where the runner can then mend it
   (host/passes/mended-calls.ts), with or without the names of functions. */
#include "library.h"

MARKED_MAIN(main_with_arguments);

int __wrap___sysvipc_call_main(int count, char **arguments) { return target.call(count, arguments); }
