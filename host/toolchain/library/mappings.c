/* mmap. A private mapping is a part of the heap where it can be, and everything else is the kernel's. */
#include "library.h"
#include "private-pages.h"
#include <errno.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <__sysvipc_objects.h>

enum { PAGE = 4096 };

static size_t pages_for(size_t length) { return length / PAGE + (length % PAGE != 0); }

static void *refuse(int number) {
  errno = number;
  return MAP_FAILED;
}

static int is_dev_zero(int fd) {
  struct stat given, zero;
  if (fstat(fd, &given) < 0 || !S_ISCHR(given.st_mode) || stat("/dev/zero", &zero) < 0) return 0;
  return given.st_dev == zero.st_dev && given.st_ino == zero.st_ino;
}

static void *map_on_heap(void *address, size_t length, int flags) {
  int is_fixed = flags & (MAP_FIXED | MAP_FIXED_NOREPLACE);
  if (length == 0 || (is_fixed && (uintptr_t)address % PAGE)) return refuse(EINVAL);
  if (flags & MAP_FIXED_NOREPLACE) return refuse(EEXIST);
  if (is_fixed && !__sysvipc_retake_pages(address, pages_for(length))) return refuse(ENOMEM);
  char *start = is_fixed ? address : __sysvipc_take_pages(pages_for(length));
  if (!start) return refuse(ENOMEM);
  return memset(start, 0, pages_for(length) * PAGE);
}

static void *map_zeros(void *address, size_t length, int protection, int flags) {
  if (!__sysvipc_is_for_kernel(address, protection, flags)) return map_on_heap(address, length, flags);
  return __sysvipc_map_in_kernel(address, length, protection, flags | MAP_ANONYMOUS, -1, 0);
}

/* A private mapping of a file is a copy of it. */
static void *copy_file(void *address, size_t length, int protection, int flags, int fd, off_t offset) {
  char *start = map_zeros(address, length, PROT_READ | PROT_WRITE, flags);
  if (start == MAP_FAILED) return start;
  for (size_t done = 0; done < length;) {
    ssize_t step = pread(fd, start + done, length - done, offset + done);
    if (step == 0) break;
    if (step < 0) {
      int cause = errno;
      munmap(start, length);
      return refuse(cause);
    }
    done += step;
  }
  mprotect(start, length, protection);
  return start;
}

DEFAULT void *mmap(void *address, size_t length, int protection, int flags, int fd, off_t offset) {
  struct stat status;
  if (offset % PAGE) return refuse(EINVAL);
  if (flags & MAP_ANONYMOUS) return map_zeros(address, length, protection, flags);
  if (__sysvipc_is_object(fd)) return __sysvipc_map_in_kernel(address, length, protection, flags, fd, offset);
  if (fstat(fd, &status) < 0) return refuse(EBADF);
  if (length == 0 || !(flags & MAP_TYPE)) return refuse(EINVAL);
  if (is_dev_zero(fd)) return map_zeros(address, length, protection, flags);
  if (!(flags & MAP_SHARED)) return copy_file(address, length, protection, flags, fd, offset);
  fputs("mmap: sysvipc-wasm cannot share a mapping of a file; use shm_open or MAP_ANONYMOUS\n", stderr);
  return refuse(ENODEV);
}

DEFAULT int munmap(void *address, size_t length) {
  if (__sysvipc_is_attached(address)) return __sysvipc_result(__sysvipc_unmap(address, length));
  if (length == 0 || (uintptr_t)address % PAGE) return FAIL(EINVAL);
  __sysvipc_give_pages(address, pages_for(length));
  return 0;
}

/* A program's own memory has no protection to change. */
DEFAULT int mprotect(void *address, size_t length, int protection) {
  if (__sysvipc_is_attached(address)) return __sysvipc_result(__sysvipc_protect(address, length, protection));
  return (uintptr_t)address % PAGE ? FAIL(EINVAL) : 0;
}

/* No mapping has a file to be written to. */
DEFAULT int msync(void *address, size_t length, int flags) {
  int is_both = flags & MS_ASYNC && flags & MS_SYNC;
  return (uintptr_t)address % PAGE || is_both || flags & ~(MS_ASYNC | MS_SYNC | MS_INVALIDATE) ? FAIL(EINVAL) : 0;
}

static void *remap_on_heap(char *address, size_t old_length, size_t length, int flags) {
  size_t old_pages = pages_for(old_length), pages = pages_for(length);
  if ((uintptr_t)address % PAGE || flags & ~MREMAP_MAYMOVE || !pages || !old_pages) return refuse(EINVAL);
  if (pages <= old_pages) {
    __sysvipc_give_pages(address + pages * PAGE, old_pages - pages);
    return address;
  }
  char *moved = flags & MREMAP_MAYMOVE ? map_on_heap(NULL, length, 0) : refuse(ENOMEM);
  if (moved == MAP_FAILED) return moved;
  memcpy(moved, address, old_pages * PAGE);
  __sysvipc_give_pages(address, old_pages);
  return moved;
}

DEFAULT void *mremap(void *address, size_t old_length, size_t length, int flags, ...) {
  if (!__sysvipc_is_attached(address)) return remap_on_heap(address, old_length, length, flags);
  va_list values;
  va_start(values, flags);
  void *target = flags & MREMAP_FIXED ? va_arg(values, void *) : NULL;
  va_end(values);
  return (void *)__sysvipc_result(__sysvipc_remap(address, old_length, length, flags, target));
}
