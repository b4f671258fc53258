/* The headers give these calls names of our own. A link test, or a program without the header, asks for the plain one.
   The build makes a member of its own for each that is also a common name for a variable. */
#include "library.h"

#define PLAIN(result, name, ours, parameters, arguments)                                                               \
  result ours_##name parameters __asm__("__sysvipc_" #ours);                                                           \
  DEFAULT result plain_##name parameters __asm__(#name);                                                               \
  result plain_##name parameters { return ours_##name arguments; }
#define PLAIN_0(name, ours) PLAIN(int, name, ours, (void), ())
#define PLAIN_1(name, ours) PLAIN(int, name, ours, (int a), (a))
#define PLAIN_2(name, ours) PLAIN(int, name, ours, (int a, int b), (a, b))
#define PLAIN_3(name, ours) PLAIN(int, name, ours, (int a, int b, int c), (a, b, c))
#define PLAIN_4(name, ours) PLAIN(int, name, ours, (int a, int b, int c, int d), (a, b, c, d))
#define SAME(count, name) PLAIN_##count(name, name)

#if defined ONLY_clock
PLAIN(long long, clock, clock, (void), ())
#elif defined ONLY_times
PLAIN(long long, times, times, (int a), (a))
#elif defined ONLY_daemon
SAME(2, daemon)
#elif defined ONLY_umask
SAME(1, umask)
#else
#define ATTRIBUTE(kind, name)                                                                                          \
  PLAIN_2(pthread_##kind##attr_set##name, kind##attr_set##name)                                                        \
  PLAIN_2(pthread_##kind##attr_get##name, kind##attr_get##name)
#define ATTRIBUTES(kind)                                                                                               \
  PLAIN_1(pthread_##kind##attr_init, kind##attr_init)                                                                  \
  PLAIN_1(pthread_##kind##attr_destroy, kind##attr_destroy)                                                            \
  ATTRIBUTE(kind, pshared)

ATTRIBUTES(mutex)
ATTRIBUTES(cond)
ATTRIBUTES(rwlock)
ATTRIBUTES(barrier)
ATTRIBUTE(mutex, type)
ATTRIBUTE(mutex, robust)
SAME(2, pthread_condattr_setclock)
SAME(2, pthread_spin_init)
SAME(1, pthread_spin_destroy)
SAME(0, pthread_self)
SAME(2, pthread_equal)
SAME(2, pthread_once)
SAME(2, pthread_key_create)
SAME(1, pthread_key_delete)
SAME(2, pthread_setspecific)
SAME(1, pthread_getspecific)
SAME(2, pthread_setcancelstate)
SAME(2, pthread_setcanceltype)
PLAIN(void, pthread_testcancel, pthread_testcancel, (void), ())
PLAIN(void, pthread_exit, pthread_exit, (int a), (a))

PLAIN(int, mmap, mmap, (int a, int b, int c, int d, int e, long long f), (a, b, c, d, e, f))
SAME(2, munmap)
SAME(3, mprotect)
SAME(3, msync)

SAME(4, waitid)
SAME(3, wait3)
SAME(4, wait4)
SAME(0, setpgrp)
SAME(2, ualarm)
SAME(2, getrusage)
SAME(2, siginterrupt)
SAME(2, sigaltstack)
PLAIN(void, psignal, psignal, (int a, int b), (a, b))

int runner_fork(void) __asm__("fork");
DEFAULT int plain_vfork(void) __asm__("vfork");
int plain_vfork(void) { return runner_fork(); }

SAME(1, mkstemp)
PLAIN(void, flockfile, flockfile, (int a), (a))
PLAIN(void, funlockfile, funlockfile, (int a), (a))
#endif
