/* mmap. A shared mapping is a segment that has no key, which fork passes on. A private one is a part of the heap. */
#include "library.h"
#include "private-pages.h"
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <unistd.h>

enum { PAGE = SHMLBA };

long map_shared(void *, size_t, int) __SYSVIPC_IMPORT(mmap);
long unmap_shared(void *, size_t) __SYSVIPC_IMPORT(munmap);
long protect_shared(void *, size_t, int) __SYSVIPC_IMPORT(mprotect);


static int is_shared(const void *address) { return (intptr_t)address < 0; }
static size_t pages_for(size_t length) { return length / PAGE + (length % PAGE != 0); }
static void *refuse(int number) { return errno = number, MAP_FAILED; }

/* A private mapping of a file is a copy of it. */
static void *fill(char *start, size_t length, int fd, off_t offset) {
  memset(start, 0, pages_for(length) * PAGE);
  for (ssize_t done = 0, step = 1; fd >= 0 && step > 0 && (size_t)done < length; done += step) {
    if ((step = pread(fd, start + done, length - done, offset + done)) >= 0) continue;
    int cause = errno;
    return munmap(start, length), refuse(cause);
  }
  return start;
}

DEFAULT void *mmap(void *address, size_t length, int protection, int flags, int fd, off_t offset) {
  int is_fixed = flags & MAP_FIXED, is_anonymous = flags & MAP_ANONYMOUS;
  if (length == 0 || !(flags & MAP_TYPE) || offset % PAGE || (is_fixed && (uintptr_t)address % PAGE)) return refuse(EINVAL);
  if (!is_anonymous && fd < 0) return refuse(EBADF);
  if (flags & MAP_SHARED && !is_anonymous) {
    fputs("mmap: sysvipc-wasm cannot share a mapping of a file; use MAP_ANONYMOUS or shmget\n", stderr);
    return refuse(ENODEV);
  }
  if (flags & MAP_SHARED) return (void *)__sysvipc_result(map_shared(is_fixed ? address : NULL, length, protection));
  if (is_fixed && !__sysvipc_retake_pages(address, pages_for(length))) return refuse(ENOMEM);
  char *start = is_fixed ? address : __sysvipc_take_pages(pages_for(length));
  return start ? fill(start, length, is_anonymous ? -1 : fd, offset) : refuse(ENOMEM);
}

DEFAULT int munmap(void *address, size_t length) {
  if (is_shared(address)) return __sysvipc_result(unmap_shared(address, length));
  if (length == 0 || (uintptr_t)address % PAGE) return FAIL(EINVAL);
  __sysvipc_give_pages(address, pages_for(length));
  return 0;
}

/* A program's own memory has no protection to change. */
DEFAULT int mprotect(void *address, size_t length, int protection) {
  if (is_shared(address)) return __sysvipc_result(protect_shared(address, length, protection));
  return (uintptr_t)address % PAGE ? FAIL(EINVAL) : 0;
}

/* No mapping has a file to be written to. */
DEFAULT int msync(void *address, size_t length, int flags) {
  int is_both = flags & MS_ASYNC && flags & MS_SYNC;
  return (uintptr_t)address % PAGE || is_both || flags & ~(MS_ASYNC | MS_SYNC | MS_INVALIDATE) ? FAIL(EINVAL) : 0;
}
