/* Calls a main that is not `int main(void)`. It does so through the table, where a type that differs links all the same,
   and where the runner can then mend it (host/passes/mended-calls.ts), with or without the names of functions. */
#include "library.h"
#include <stdlib.h>
#include <sysexits.h>
#include <wasi/api.h>

MARKED_MAIN(main_with_arguments);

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
  return target.call(count, (char **)list);
}
