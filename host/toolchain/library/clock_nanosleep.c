/* wasi-libc's takes an interrupted sleep for an unsupported one. Its sleep, usleep and nanosleep all come here. */
#include "library.h"
#include <errno.h>
#include <time.h>
#include <wasi/api.h>

enum { SECOND = 1000000000 };

static uint64_t now(void) {
  uint64_t time = 0;
  return __wasi_clock_time_get(__WASI_CLOCKID_MONOTONIC, 1, &time) ? 0 : time;
}

int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left) {
  if (!time) return EFAULT;
  if (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC) return ENOTSUP;
  if (time->tv_nsec < 0 || time->tv_nsec >= SECOND || time->tv_sec < 0) return EINVAL;
  uint64_t length = time->tv_sec >= UINT64_MAX / SECOND / 2 ? UINT64_MAX / 2 : time->tv_sec * SECOND + time->tv_nsec;
  uint64_t start = left ? now() : 0;
  /* A clockid_t points at WASI's number for the clock. */
  __wasi_subscription_t sleep = {.u.u.clock = {*(const __wasi_clockid_t *)clock, length, 0, flags & TIMER_ABSTIME}};
  __wasi_event_t event;
  size_t events;
  int error = __wasi_poll_oneoff(&sleep, &event, 1, &events);
  if (error == EINTR && left && !(flags & TIMER_ABSTIME)) {
    uint64_t slept = now() - start, rest = slept < length ? length - slept : 0;
    *left = (struct timespec){rest / SECOND, rest % SECOND};
  }
  return error ? error : event.error;
}
