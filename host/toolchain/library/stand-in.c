/* Stands for a call that there is not, in a program that makes it without its header, as the link tests of autoconf and
   CMake do. It leads to the error that the header would have given. The linker would drop it if it were called with
   another type, so it is marked as used, and the build makes a member of its own for each NAME. */
#include "library.h"
#include <__sysvipc_posix.h>

#define TEXT(name) #name
#define STAND_IN(why, name)                                                                                            \
  int lacking(void) why(name);                                                                                         \
  __attribute__((used)) DEFAULT int stand_in(PARAMETERS) __asm__(TEXT(name));                                          \
  int stand_in(PARAMETERS) { return lacking(); }

STAND_IN(WHY, NAME)
