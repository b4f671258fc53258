/* The locks of POSIX threads, between processes. There are no threads, so each process is its only one. */
#ifndef _PTHREAD_H
#define _PTHREAD_H

#include <__sysvipc_posix.h>
#include <errno.h>
#include <sched.h>
#include <time.h>

#define __NEED_pthread_t
#define __NEED_pthread_attr_t
#define __NEED_pthread_once_t
#define __NEED_pthread_key_t
#define __NEED_pthread_spinlock_t
#define __NEED_pthread_mutex_t
#define __NEED_pthread_mutexattr_t
#define __NEED_pthread_cond_t
#define __NEED_pthread_condattr_t
#define __NEED_pthread_rwlock_t
#define __NEED_pthread_rwlockattr_t
#define __NEED_pthread_barrier_t
#define __NEED_pthread_barrierattr_t
#include <bits/alltypes.h>
__SYSVIPC_BEGIN

#define PTHREAD_PROCESS_PRIVATE 0
#define PTHREAD_PROCESS_SHARED 1
#define PTHREAD_MUTEX_NORMAL 0
#define PTHREAD_MUTEX_DEFAULT 0
#define PTHREAD_MUTEX_RECURSIVE 1
#define PTHREAD_MUTEX_ERRORCHECK 2
#define PTHREAD_MUTEX_STALLED 0
#define PTHREAD_MUTEX_ROBUST 1
#define PTHREAD_MUTEX_RECURSIVE_NP PTHREAD_MUTEX_RECURSIVE
#define PTHREAD_MUTEX_ERRORCHECK_NP PTHREAD_MUTEX_ERRORCHECK
#define PTHREAD_MUTEX_ROBUST_NP PTHREAD_MUTEX_ROBUST
#define PTHREAD_CREATE_JOINABLE 0
#define PTHREAD_CREATE_DETACHED 1
#define PTHREAD_CANCEL_ENABLE 0
#define PTHREAD_CANCEL_DISABLE 1
#define PTHREAD_CANCEL_DEFERRED 0
#define PTHREAD_CANCEL_ASYNCHRONOUS 1
#define PTHREAD_CANCELED ((void *)-1)
#define PTHREAD_BARRIER_SERIAL_THREAD (-1)

#define PTHREAD_MUTEX_INITIALIZER {{{0}}}
#define PTHREAD_COND_INITIALIZER {{{0}}}
#define PTHREAD_RWLOCK_INITIALIZER {{{0}}}
#define PTHREAD_ONCE_INIT 0

#define __SYSVIPC_ATTRIBUTE(kind, name)                                                                        \
  int pthread_##kind##attr_set##name(pthread_##kind##attr_t *, int) __SYSVIPC_LIBRARY(kind##attr_set##name); \
  int pthread_##kind##attr_get##name(const pthread_##kind##attr_t *, int *) __SYSVIPC_LIBRARY(kind##attr_get##name);

#define __SYSVIPC_ATTRIBUTES(kind)                                                                \
  int pthread_##kind##attr_init(pthread_##kind##attr_t *) __SYSVIPC_LIBRARY(kind##attr_init);       \
  int pthread_##kind##attr_destroy(pthread_##kind##attr_t *) __SYSVIPC_LIBRARY(kind##attr_destroy); \
  __SYSVIPC_ATTRIBUTE(kind, pshared)

__SYSVIPC_ATTRIBUTES(mutex)
__SYSVIPC_ATTRIBUTES(cond)
__SYSVIPC_ATTRIBUTES(rwlock)
__SYSVIPC_ATTRIBUTES(barrier)
__SYSVIPC_ATTRIBUTE(mutex, type)
__SYSVIPC_ATTRIBUTE(mutex, robust)
int pthread_condattr_setclock(pthread_condattr_t *, clockid_t) __SYSVIPC_LIBRARY(pthread_condattr_setclock);

int pthread_mutex_init(pthread_mutex_t *, const pthread_mutexattr_t *) __SYSVIPC_RUNNER(pthread_mutex_init);
int pthread_mutex_lock(pthread_mutex_t *) __SYSVIPC_RUNNER(pthread_mutex_lock);
int pthread_mutex_trylock(pthread_mutex_t *) __SYSVIPC_RUNNER(pthread_mutex_trylock);
int pthread_mutex_timedlock(pthread_mutex_t *, const struct timespec *) __SYSVIPC_RUNNER(pthread_mutex_timedlock);
int pthread_mutex_unlock(pthread_mutex_t *) __SYSVIPC_RUNNER(pthread_mutex_unlock);
int pthread_mutex_consistent(pthread_mutex_t *) __SYSVIPC_RUNNER(pthread_mutex_consistent);
int pthread_mutex_destroy(pthread_mutex_t *) __SYSVIPC_RUNNER(pthread_mutex_destroy);

int pthread_cond_init(pthread_cond_t *, const pthread_condattr_t *) __SYSVIPC_RUNNER(pthread_cond_init);
int pthread_cond_wait(pthread_cond_t *, pthread_mutex_t *) __SYSVIPC_RUNNER(pthread_cond_wait);
int pthread_cond_timedwait(pthread_cond_t *, pthread_mutex_t *, const struct timespec *) __SYSVIPC_RUNNER(pthread_cond_timedwait);
int pthread_cond_signal(pthread_cond_t *) __SYSVIPC_RUNNER(pthread_cond_signal);
int pthread_cond_broadcast(pthread_cond_t *) __SYSVIPC_RUNNER(pthread_cond_broadcast);
int pthread_cond_destroy(pthread_cond_t *) __SYSVIPC_RUNNER(pthread_cond_destroy);

int pthread_rwlock_init(pthread_rwlock_t *, const pthread_rwlockattr_t *) __SYSVIPC_RUNNER(pthread_rwlock_init);
int pthread_rwlock_rdlock(pthread_rwlock_t *) __SYSVIPC_RUNNER(pthread_rwlock_rdlock);
int pthread_rwlock_tryrdlock(pthread_rwlock_t *) __SYSVIPC_RUNNER(pthread_rwlock_tryrdlock);
int pthread_rwlock_wrlock(pthread_rwlock_t *) __SYSVIPC_RUNNER(pthread_rwlock_wrlock);
int pthread_rwlock_trywrlock(pthread_rwlock_t *) __SYSVIPC_RUNNER(pthread_rwlock_trywrlock);
int pthread_rwlock_unlock(pthread_rwlock_t *) __SYSVIPC_RUNNER(pthread_rwlock_unlock);
int pthread_rwlock_destroy(pthread_rwlock_t *) __SYSVIPC_RUNNER(pthread_rwlock_destroy);
int pthread_rwlock_timedrdlock(pthread_rwlock_t *, const struct timespec *) __SYSVIPC_RUNNER(pthread_rwlock_timedrdlock);
int pthread_rwlock_timedwrlock(pthread_rwlock_t *, const struct timespec *) __SYSVIPC_RUNNER(pthread_rwlock_timedwrlock);

int pthread_barrier_init(pthread_barrier_t *, const pthread_barrierattr_t *, unsigned) __SYSVIPC_RUNNER(pthread_barrier_init);
int pthread_barrier_wait(pthread_barrier_t *) __SYSVIPC_RUNNER(pthread_barrier_wait);
int pthread_barrier_destroy(pthread_barrier_t *) __SYSVIPC_RUNNER(pthread_barrier_destroy);

int pthread_spin_init(pthread_spinlock_t *, int) __SYSVIPC_LIBRARY(pthread_spin_init);
int pthread_spin_destroy(pthread_spinlock_t *) __SYSVIPC_LIBRARY(pthread_spin_destroy);
int pthread_spin_lock(pthread_spinlock_t *) __SYSVIPC_RUNNER(pthread_spin_lock);
int pthread_spin_trylock(pthread_spinlock_t *) __SYSVIPC_RUNNER(pthread_spin_trylock);
int pthread_spin_unlock(pthread_spinlock_t *) __SYSVIPC_RUNNER(pthread_spin_unlock);

pthread_t pthread_self(void) __SYSVIPC_LIBRARY(pthread_self);
int pthread_equal(pthread_t, pthread_t) __SYSVIPC_LIBRARY(pthread_equal);
int pthread_once(pthread_once_t *, void (*)(void)) __SYSVIPC_LIBRARY(pthread_once);
int pthread_key_create(pthread_key_t *, void (*)(void *)) __SYSVIPC_LIBRARY(pthread_key_create);
int pthread_key_delete(pthread_key_t) __SYSVIPC_LIBRARY(pthread_key_delete);
int pthread_setspecific(pthread_key_t, const void *) __SYSVIPC_LIBRARY(pthread_setspecific);
void *pthread_getspecific(pthread_key_t) __SYSVIPC_LIBRARY(pthread_getspecific);
int pthread_setcancelstate(int, int *) __SYSVIPC_LIBRARY(pthread_setcancelstate);
int pthread_setcanceltype(int, int *) __SYSVIPC_LIBRARY(pthread_setcanceltype);
void pthread_testcancel(void) __SYSVIPC_LIBRARY(pthread_testcancel);
__attribute__((__noreturn__)) void pthread_exit(void *) __SYSVIPC_LIBRARY(pthread_exit);

int pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *) __SYSVIPC_NO_THREADS(pthread_create);
int pthread_join(pthread_t, void **) __SYSVIPC_NO_THREADS(pthread_join);
int pthread_detach(pthread_t) __SYSVIPC_NO_THREADS(pthread_detach);
int pthread_cancel(pthread_t) __SYSVIPC_NO_THREADS(pthread_cancel);
int pthread_attr_init(pthread_attr_t *) __SYSVIPC_NO_THREADS(pthread_attr_init);
int pthread_attr_destroy(pthread_attr_t *) __SYSVIPC_NO_THREADS(pthread_attr_destroy);
int pthread_attr_setdetachstate(pthread_attr_t *, int) __SYSVIPC_NO_THREADS(pthread_attr_setdetachstate);

__SYSVIPC_END
#endif
