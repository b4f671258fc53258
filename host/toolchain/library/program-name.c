/* The program's name, which wasi-libc declares and never sets. */
#include "library.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wasi/api.h>

DEFAULT char *program_invocation_name = "";
DEFAULT char *program_invocation_short_name = "";
DEFAULT char *__progname = "";

__attribute__((constructor(101))) static void find_name(void) {
  size_t count, size;
  if (__wasi_args_sizes_get(&count, &size) || count == 0) return;
  char **list = malloc(count * sizeof *list + size);
  if (!list || __wasi_args_get((uint8_t **)list, (uint8_t *)(list + count))) return;
  char *slash = strrchr(list[0], '/');
  program_invocation_name = list[0];
  program_invocation_short_name = slash ? slash + 1 : list[0];
  __progname = program_invocation_short_name;
}
