/* The locks of POSIX threads, between processes, from sysvipc-wasm. There are no threads. */
#ifndef _PTHREAD_H
#define _PTHREAD_H

#include <errno.h>
#include <sched.h>
#include <time.h>

#define __NEED_pthread_t
#define __NEED_pthread_attr_t
#define __NEED_pthread_mutex_t
#define __NEED_pthread_mutexattr_t
#define __NEED_pthread_cond_t
#define __NEED_pthread_condattr_t
#define __NEED_pthread_rwlock_t
#define __NEED_pthread_rwlockattr_t
#define __NEED_pthread_barrier_t
#define __NEED_pthread_barrierattr_t
#include <bits/alltypes.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PTHREAD_PROCESS_PRIVATE 0
#define PTHREAD_PROCESS_SHARED 1
#define PTHREAD_MUTEX_NORMAL 0
#define PTHREAD_MUTEX_DEFAULT 0
#define PTHREAD_MUTEX_RECURSIVE 1
#define PTHREAD_MUTEX_ERRORCHECK 2
#define PTHREAD_MUTEX_STALLED 0
#define PTHREAD_MUTEX_ROBUST 1
#define PTHREAD_BARRIER_SERIAL_THREAD (-1)

#define PTHREAD_MUTEX_INITIALIZER {{{0}}}
#define PTHREAD_COND_INITIALIZER {{{0}}}
#define PTHREAD_RWLOCK_INITIALIZER {{{0}}}

/* Attributes are one word, which the runner reads: the type in two bits, robust, the monotonic clock, and shared. */
#define __SYSVIPC_ATTRIBUTE(kind, name, shift, most)                                                    \
  static __inline__ int pthread_##kind##attr_set##name(pthread_##kind##attr_t *__all, int __value) {    \
    if (__value < 0 || __value > most) return EINVAL;                                                   \
    __all->__SYSVIPC_WORD_##kind &= ~((most | 1u) << shift);                                            \
    __all->__SYSVIPC_WORD_##kind |= (unsigned)__value << shift;                                         \
    return 0;                                                                                           \
  }                                                                                                     \
  static __inline__ int pthread_##kind##attr_get##name(const pthread_##kind##attr_t *__all, int *__value) { \
    *__value = (int)(__all->__SYSVIPC_WORD_##kind >> shift & (most | 1u));                              \
    return 0;                                                                                           \
  }

#define __SYSVIPC_LOCK(kind)                                                        \
  static __inline__ int pthread_##kind##attr_init(pthread_##kind##attr_t *__all) {  \
    __all->__SYSVIPC_WORD_##kind = 0;                                               \
    return 0;                                                                       \
  }                                                                                 \
  static __inline__ int pthread_##kind##attr_destroy(pthread_##kind##attr_t *__all) { \
    return pthread_##kind##attr_init(__all);                                        \
  }                                                                                 \
  int pthread_##kind##_destroy(pthread_##kind##_t *);                               \
  __SYSVIPC_ATTRIBUTE(kind, pshared, 4, 1)

#define __SYSVIPC_WORD_mutex __attr
#define __SYSVIPC_WORD_cond __attr
#define __SYSVIPC_WORD_barrier __attr
#define __SYSVIPC_WORD_rwlock __attr[0]

__SYSVIPC_LOCK(mutex)
__SYSVIPC_LOCK(cond)
__SYSVIPC_LOCK(rwlock)
__SYSVIPC_LOCK(barrier)
__SYSVIPC_ATTRIBUTE(mutex, type, 0, 2)
__SYSVIPC_ATTRIBUTE(mutex, robust, 2, 1)

static __inline__ int pthread_condattr_setclock(pthread_condattr_t *__all, clockid_t __clock) {
  if (__clock != CLOCK_MONOTONIC && __clock != CLOCK_REALTIME) return EINVAL;
  __all->__attr = (__all->__attr & ~8u) | (__clock == CLOCK_MONOTONIC ? 8u : 0u);
  return 0;
}

int pthread_mutex_init(pthread_mutex_t *, const pthread_mutexattr_t *);
int pthread_mutex_lock(pthread_mutex_t *);
int pthread_mutex_trylock(pthread_mutex_t *);
int pthread_mutex_timedlock(pthread_mutex_t *, const struct timespec *);
int pthread_mutex_unlock(pthread_mutex_t *);
int pthread_mutex_consistent(pthread_mutex_t *);

int pthread_cond_init(pthread_cond_t *, const pthread_condattr_t *);
int pthread_cond_wait(pthread_cond_t *, pthread_mutex_t *);
int pthread_cond_timedwait(pthread_cond_t *, pthread_mutex_t *, const struct timespec *);
int pthread_cond_signal(pthread_cond_t *);
int pthread_cond_broadcast(pthread_cond_t *);

int pthread_rwlock_init(pthread_rwlock_t *, const pthread_rwlockattr_t *);
int pthread_rwlock_rdlock(pthread_rwlock_t *);
int pthread_rwlock_tryrdlock(pthread_rwlock_t *);
int pthread_rwlock_wrlock(pthread_rwlock_t *);
int pthread_rwlock_trywrlock(pthread_rwlock_t *);
int pthread_rwlock_unlock(pthread_rwlock_t *);

int pthread_barrier_init(pthread_barrier_t *, const pthread_barrierattr_t *, unsigned);
int pthread_barrier_wait(pthread_barrier_t *);

int pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *)
    __attribute__((__unavailable__("sysvipc-wasm has processes but no threads; use fork")));

#ifdef __cplusplus
}
#endif

#endif
