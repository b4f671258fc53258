/* The parts of <pthread.h> that need no other process: attributes, and what a lone thread can do. */
#include "library.h"
#include <pthread.h>
#include <stdlib.h>

/* Attributes are one word, which the runner reads: the type in two bits, robust, the monotonic clock, and shared. */
#define WORD(all) (*(unsigned *)(all))

static int set(unsigned *word, int shift, int most, int value) {
  if (value < 0 || value > most) return EINVAL;
  *word = (*word & ~((most | 1u) << shift)) | value << shift;
  return 0;
}

#define ATTRIBUTE(kind, name, shift, most)                                                                                   \
  DEFAULT int pthread_##kind##attr_set##name(pthread_##kind##attr_t *all, int value) { return set(&WORD(all), shift, most, value); } \
  DEFAULT int pthread_##kind##attr_get##name(const pthread_##kind##attr_t *all, int *value) {                                \
    return *value = WORD(all) >> shift & (most | 1), 0;                                                                      \
  }

#define ATTRIBUTES(kind)                                                                          \
  DEFAULT int pthread_##kind##attr_init(pthread_##kind##attr_t *all) { return WORD(all) = 0; } \
  DEFAULT int pthread_##kind##attr_destroy(pthread_##kind##attr_t *all) { return 0; }          \
  ATTRIBUTE(kind, pshared, 4, 1)

ATTRIBUTES(mutex)
ATTRIBUTES(cond)
ATTRIBUTES(rwlock)
ATTRIBUTES(barrier)
ATTRIBUTE(mutex, type, 0, 2)
ATTRIBUTE(mutex, robust, 2, 1)

DEFAULT int pthread_condattr_setclock(pthread_condattr_t *all, clockid_t clock) {
  return clock == CLOCK_MONOTONIC || clock == CLOCK_REALTIME ? set(&WORD(all), 3, 1, clock == CLOCK_MONOTONIC) : EINVAL;
}

DEFAULT int pthread_spin_init(pthread_spinlock_t *lock, int is_shared) { return *lock = 0; }
DEFAULT int pthread_spin_destroy(pthread_spinlock_t *lock) { return 0; }

enum { KEYS = 128 };
static const void *values[KEYS];
static char is_taken[KEYS];
static void (*destructors[KEYS])(void *);

DEFAULT pthread_t pthread_self(void) { return (pthread_t)values; }
DEFAULT int pthread_equal(pthread_t one, pthread_t other) { return one == other; }

DEFAULT void pthread_exit(void *result) {
  for (int key = 0; key < KEYS; key++) {
    void *value = (void *)values[key];
    values[key] = NULL;
    if (is_taken[key] && value && destructors[key]) destructors[key](value);
  }
  exit(0);
}

DEFAULT int pthread_once(pthread_once_t *once, void (*start)(void)) {
  if (*once == PTHREAD_ONCE_INIT) *once = 1, start();
  return 0;
}

DEFAULT int pthread_key_create(pthread_key_t *key, void (*destructor)(void *)) {
  for (int vacant = 0; vacant < KEYS; vacant++) {
    if (is_taken[vacant]) continue;
    is_taken[vacant] = 1;
    values[vacant] = NULL;
    destructors[vacant] = destructor;
    *key = vacant;
    return 0;
  }
  return EAGAIN;
}

DEFAULT int pthread_key_delete(pthread_key_t key) { return key < KEYS && is_taken[key] ? is_taken[key] = 0 : EINVAL; }
DEFAULT int pthread_setspecific(pthread_key_t key, const void *value) { return key < KEYS && is_taken[key] ? values[key] = value, 0 : EINVAL; }
DEFAULT void *pthread_getspecific(pthread_key_t key) { return key < KEYS ? (void *)values[key] : NULL; }

/* Nobody can cancel it, so these are only remembered. */
static unsigned cancellation;

static int exchange(int shift, int value, int *old) {
  int before = cancellation >> shift & 1, error = set(&cancellation, shift, 1, value);
  if (old && !error) *old = before;
  return error;
}

DEFAULT int pthread_setcancelstate(int state, int *old) { return exchange(0, state, old); }
DEFAULT int pthread_setcanceltype(int type, int *old) { return exchange(1, type, old); }
DEFAULT void pthread_testcancel(void) {}
