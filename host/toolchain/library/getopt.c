/* glibc's getopt finds the options that follow an operand. musl's stops there, but its getopt_long does not. */
#include "library.h"
#include <getopt.h>
#include <stdlib.h>

int their_getopt(int, char *const[], const char *) __asm__("getopt");

DEFAULT int __sysvipc_getopt(int count, char *const arguments[], const char *options) {
  if (getenv("POSIXLY_CORRECT")) return their_getopt(count, arguments, options);
  return getopt_long(count, arguments, options, NULL, NULL);
}
