/* Starts a program whose main is not `int main(void)`. */
#include "library.h"
#include <stdlib.h>
#include <sysexits.h>
#include <wasi/api.h>

/* The flags make this lead to main-pointer.c. The linker follows that only once it has met all the program's files. */
Main __sysvipc_call_main;

/* As on Linux, the environment follows the arguments. */
DEFAULT int __main_void(void) {
  size_t count, size, variables, their_size;
  if (__wasi_args_sizes_get(&count, &size) || __wasi_environ_sizes_get(&variables, &their_size)) _Exit(EX_OSERR);
  uint8_t **list = calloc(1, (count + variables + 2) * sizeof *list + size + their_size);
  if (!list) _Exit(EX_SOFTWARE);
  uint8_t *text = (uint8_t *)(list + count + variables + 2);
  /* node:wasi refuses to fill an empty list. */
  if (count && __wasi_args_get(list, text)) _Exit(EX_OSERR);
  if (variables && __wasi_environ_get(list + count + 1, text + size)) _Exit(EX_OSERR);
  return __sysvipc_call_main(count, (char **)list);
}
