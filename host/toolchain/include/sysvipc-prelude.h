/* Included ahead of every file by the flags of `sysvipc cflags`. */

/* Without shared memory, LLVM 14's linker gives a thread-local variable its absolute address, and the code adds
   __tls_base all the same. A global of that name which is local to the file, and zero, keeps the sum right. */
#if !defined __ASSEMBLER__ && __clang_major__ == 14
__asm__(".ifndef __tls_base\n.globaltype __tls_base, i32\n__tls_base:\n.endif\n");
#endif

/* clang would rename a main with two parameters, and the runner could then not find one that returns void. */
#if !defined __ASSEMBLER__ && !defined __cplusplus
#pragma redefine_extname main main
#endif

/* wasi-libc takes an interrupted sleep for an unsupported one and a page for 64 KiB, and leaves a prompt unshown while it
   waits for the answer. The linker sends those calls here. No header may be included yet, since the program has still to
   choose its features. */
#ifndef __ASSEMBLER__
#ifdef __cplusplus
extern "C" {
#endif

struct __sysvipc_time {
  __INT64_TYPE__ __seconds;
  long __nanoseconds;
};

extern const char __sysvipc_monotonic __asm__("_CLOCK_MONOTONIC");
int __sysvipc_gettime(const void *, struct __sysvipc_time *) __asm__("clock_gettime");
int __real_clock_nanosleep(const void *, int, const struct __sysvipc_time *, struct __sysvipc_time *);
int __wrap_clock_nanosleep(const void *, int, const struct __sysvipc_time *, struct __sysvipc_time *);
long __real_sysconf(int);
long __wrap_sysconf(int);

__attribute__((__weak__)) int __wrap_clock_nanosleep(const void *__clock, int __absolute,
                                                     const struct __sysvipc_time *__time,
                                                     struct __sysvipc_time *__left) {
  enum { __interrupted = 27, __unsupported = 58, __second = 1000000000 };
  struct __sysvipc_time __start, __end;
  __INT64_TYPE__ __rest;
  int __error;
  if (__left) __sysvipc_gettime(&__sysvipc_monotonic, &__start);
  __error = __real_clock_nanosleep(__clock, __absolute, __time, __left);
  if (__error != __unsupported) return __error;
  if (!__left || __absolute) return __interrupted;
  __sysvipc_gettime(&__sysvipc_monotonic, &__end);
  __rest = (__time->__seconds + __start.__seconds - __end.__seconds) * __second + __time->__nanoseconds +
           __start.__nanoseconds - __end.__nanoseconds;
  __left->__seconds = __rest > 0 ? __rest / __second : 0;
  __left->__nanoseconds = __rest > 0 ? (long)(__rest % __second) : 0;
  return __interrupted;
}

extern void *const __sysvipc_stdin __asm__("stdin"), *const __sysvipc_stdout __asm__("stdout");
int __sysvipc_isatty(int) __asm__("__isatty");
int __sysvipc_fflush(void *) __asm__("fflush");
__SIZE_TYPE__ __real___stdio_read(void *, void *, __SIZE_TYPE__);
__SIZE_TYPE__ __wrap___stdio_read(void *, void *, __SIZE_TYPE__);

__attribute__((__weak__)) __SIZE_TYPE__ __wrap___stdio_read(void *__file, void *__buffer, __SIZE_TYPE__ __length) {
  if (__file == __sysvipc_stdin && __sysvipc_isatty(0) && __sysvipc_isatty(1)) __sysvipc_fflush(__sysvipc_stdout);
  return __real___stdio_read(__file, __buffer, __length);
}

/* A handler that ran in the middle of a stream's write would print the stream's buffer again. So this counts such writes,
   and the runner then sets the second word instead of running a handler. Any call lets that run afterwards. */
extern volatile int __sysvipc_writing[2];
__attribute__((__weak__)) volatile int __sysvipc_writing[2];
int __sysvipc_yield(void) __asm__("sched_yield");
__SIZE_TYPE__ __real___stdio_write(void *, const void *, __SIZE_TYPE__);
__SIZE_TYPE__ __wrap___stdio_write(void *, const void *, __SIZE_TYPE__);
int __real_fflush(void *);
int __wrap_fflush(void *);

static __inline__ void __sysvipc_written(void) {
  if (--__sysvipc_writing[0] || !__sysvipc_writing[1]) return;
  __sysvipc_writing[1] = 0;
  __sysvipc_yield();
}

__attribute__((__weak__)) __SIZE_TYPE__ __wrap___stdio_write(void *__file, const void *__bytes, __SIZE_TYPE__ __length) {
  __sysvipc_writing[0]++;
  __length = __real___stdio_write(__file, __bytes, __length);
  __sysvipc_written();
  return __length;
}

__attribute__((__weak__)) int __wrap_fflush(void *__file) {
  int __result;
  __sysvipc_writing[0]++;
  __result = __real_fflush(__file);
  __sysvipc_written();
  return __result;
}

__attribute__((__weak__)) long __wrap_sysconf(int __name) {
  enum { __page_size = 30 };
  return __name == __page_size ? 4096 : __real_sysconf(__name);
}

#ifdef __cplusplus
}
#endif
#endif
