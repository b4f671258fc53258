/* Segments have pages of 4,096 bytes, where wasi-libc has those of WebAssembly. */
#include "library.h"
#include <sys/shm.h>
#include <unistd.h>

long their_sysconf(int) __asm__("sysconf");

DEFAULT int getpagesize(void) { return SHMLBA; }
DEFAULT long sysconf(int name) {
  if (name == _SC_PAGESIZE) return SHMLBA;
  if (name == _SC_OPEN_MAX) return getdtablesize();
  return name == _SC_CLK_TCK ? 100 : their_sysconf(name);
}
