/* sbrk for any amount. wasi-libc's takes only whole pages of WebAssembly, and is left to malloc. */
#include "library.h"
#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

enum { WASM_PAGE = 65536 };

extern void *__libc_malloc(size_t) __attribute__((weak));
extern void __libc_free(void *) __attribute__((weak));

/* The latest run of pages that this has added to the memory, and the break within it. */
static uintptr_t start, end, current;

DEFAULT void *sbrk(intptr_t increment) {
  /* An older malloc takes all the memory that there is at its first call, so that has to come first. */
  if (!end && __libc_malloc) __libc_free(__libc_malloc(1));
  /* As on Linux, the break has moved if malloc has taken more. */
  uintptr_t top = __builtin_wasm_memory_grow(0, 0) * WASM_PAGE;
  if (top != end && increment >= 0) start = end = current = top;

  uintptr_t old = current;
  int fits = increment < 0 ? -(uintptr_t)increment <= old - start : (uintptr_t)increment <= end - old;
  if (!fits) {
    size_t pages = (increment - (end - old) + WASM_PAGE - 1) / WASM_PAGE;
    if (increment < 0 || __builtin_wasm_memory_grow(0, pages) == SIZE_MAX) return (void *)FAIL(ENOMEM);
    end += pages * WASM_PAGE;
  }
  current += increment;
  if (increment < 0) memset((void *)current, 0, old - current);
  return (void *)old;
}

DEFAULT int brk(void *wanted) {
  if ((uintptr_t)wanted > current && __builtin_wasm_memory_grow(0, 0) * WASM_PAGE != end) return FAIL(ENOMEM);
  return sbrk((uintptr_t)wanted - current) == (void *)-1 ? -1 : 0;
}
