/* syscall(2), for the two calls that programs make by number. Any other number fails with ENOSYS. */
#include_next <sys/syscall.h>

#include <time.h>

/* A program that asks for ISO C alone has no clocks, and no syscall either. */
#if !defined __SYSVIPC_SYS_SYSCALL_H &&                                                                                \
    (defined _GNU_SOURCE || defined _BSD_SOURCE || defined _POSIX_C_SOURCE || defined _XOPEN_SOURCE)
#define __SYSVIPC_SYS_SYSCALL_H
#include <__sysvipc.h>
#include <__sysvipc_result.h>
#include <unistd.h>

__SYSVIPC_BEGIN

#undef SYS_futex
#undef SYS_memfd_create
#undef __NR_futex
#undef __NR_memfd_create
#define SYS_futex 98
#define SYS_memfd_create 279
#define __NR_futex SYS_futex
#define __NR_memfd_create SYS_memfd_create

struct __sysvipc_timeout {
  __INT64_TYPE__ __seconds;
  long __nanoseconds;
};

long __sysvipc_futex(long, long, long, long, long, long) __SYSVIPC_IMPORT(futex);
long __sysvipc_memfd_create(const char *, unsigned) __SYSVIPC_IMPORT(memfd_create);

/* FUTEX_WAIT_BITSET has a deadline, and the import wants the time that is left. */
static __inline__ void __sysvipc_count_from_now(struct __sysvipc_timeout *__timeout, int __is_real_time) {
  __INT64_TYPE__ __left = __timeout->__seconds;
  struct timespec __now;
  if (__left < 0 || __left >> 33 || __timeout->__nanoseconds < 0 || __timeout->__nanoseconds >= 1000000000) return;
  clock_gettime(__is_real_time ? CLOCK_REALTIME : CLOCK_MONOTONIC, &__now);
  __left = (__left - __now.tv_sec) * 1000000000 + (__timeout->__nanoseconds - __now.tv_nsec);
  if (__left < 0) __left = 0;
  __timeout->__seconds = __left / 1000000000;
  __timeout->__nanoseconds = (long)(__left % 1000000000);
}

static __inline__ long __sysvipc_syscall(long __number, long __a, long __b, long __c, long __d, long __e, long __f) {
  long __command = __b & ~(128 | 256);
  struct __sysvipc_timeout __timeout;
  if (__number == SYS_memfd_create) return __sysvipc_result(__sysvipc_memfd_create((const char *)__a, (unsigned)__b));
  if (__number != SYS_futex) return __sysvipc_result(-ENOSYS);
  if (__d && (__command == 0 || __command == 9)) {
    __timeout.__seconds = ((const struct timespec *)__d)->tv_sec;
    __timeout.__nanoseconds = ((const struct timespec *)__d)->tv_nsec;
    if (__command == 9) __sysvipc_count_from_now(&__timeout, (__b & 256) != 0);
    __d = (long)&__timeout;
  }
  return __sysvipc_result(__sysvipc_futex(__a, __b, __c, __d, __e, __f));
}

/* A macro, because an argument of 64 bits would shift the variable arguments that follow it. */
#define __SYSVIPC_SYSCALL(number, a, b, c, d, e, f, ...)                                                               \
  __sysvipc_syscall(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))
#define syscall(...) __SYSVIPC_SYSCALL(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)

__SYSVIPC_END
#endif
