/* The processor's time. The runner counts the time that a process has not slept. */
#include "library.h"
#include <errno.h>
#include <sys/resource.h>
#include <sys/times.h>
#include <time.h>
#include <wasi/api.h>

/* A clockid_t points at WASI's number for the clock. */
const __wasi_clockid_t processor_clock __asm__("__sysvipc_processor_clock") = __WASI_CLOCKID_PROCESS_CPUTIME_ID;

enum { SECOND = 1000000000, TICK = SECOND / 100 };

static long long nanoseconds(__wasi_clockid_t clock) {
  uint64_t time;
  return __wasi_clock_time_get(clock, 1, &time) ? -1 : (long long)time;
}

DEFAULT clock_t clock(void) { return nanoseconds(processor_clock); }

/* Of the children that have been waited for. Only the runner has this clock (host/run/guest/wasi-calls.ts). */
static long long of_children(void) {
  long long time = nanoseconds(0x53595356);
  return time < 0 ? 0 : time;
}

DEFAULT clock_t times(struct tms *spent) {
  if (spent) *spent = (struct tms){.tms_utime = nanoseconds(processor_clock) / TICK, .tms_cutime = of_children() / TICK};
  return nanoseconds(__WASI_CLOCKID_MONOTONIC) / TICK;
}

DEFAULT int getrusage(int who, struct rusage *usage) {
  if (who != RUSAGE_SELF && who != RUSAGE_CHILDREN) return FAIL(EINVAL);
  if (!usage) return FAIL(EFAULT);
  long long time = who == RUSAGE_SELF ? nanoseconds(processor_clock) : of_children();
  *usage = (struct rusage){.ru_utime = {time / SECOND, time % SECOND / 1000}};
  return 0;
}
