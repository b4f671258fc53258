/* Segments have pages of 4,096 bytes, where wasi-libc has those of WebAssembly. */
#include "library.h"
#include <sys/shm.h>
#include <unistd.h>

long their_sysconf(int) __asm__("sysconf");

int getpagesize(void) { return SHMLBA; }
DEFAULT long sysconf(int name) { return name == _SC_PAGESIZE ? SHMLBA : name == _SC_CLK_TCK ? 100 : their_sysconf(name); }
