/* A process's limits, which are fixed. */
#include "library.h"
#include <errno.h>
#include <sys/resource.h>
#include <unistd.h>

enum { MOST_DESCRIPTORS = 65536, MOST_PROCESSES = 128, USUAL_SIZE = 8 << 20 };

DEFAULT int getdtablesize(void) { return MOST_DESCRIPTORS; }

static rlim_t limit_of(int resource) {
  switch (resource) {
  case RLIMIT_NOFILE:
    return MOST_DESCRIPTORS;
  case RLIMIT_NPROC:
    return MOST_PROCESSES;
  case RLIMIT_STACK:
  case RLIMIT_MEMLOCK:
    return USUAL_SIZE;
  case RLIMIT_CORE:
  case RLIMIT_MSGQUEUE:
  case RLIMIT_NICE:
  case RLIMIT_RTPRIO:
    return 0;
  default:
    return RLIM_INFINITY;
  }
}

DEFAULT int getrlimit(int resource, struct rlimit *limits) {
  if (resource < 0 || resource >= RLIMIT_NLIMITS) return FAIL(EINVAL);
  if (limits) *limits = (struct rlimit){limit_of(resource), limit_of(resource)};
  return 0;
}

/* Nothing would enforce another limit, so none is accepted. */
DEFAULT int setrlimit(int resource, const struct rlimit *limits) {
  if (resource < 0 || resource >= RLIMIT_NLIMITS) return FAIL(EINVAL);
  if (!limits) return 0;
  if (limits->rlim_cur > limits->rlim_max) return FAIL(EINVAL);
  if (limits->rlim_max > limit_of(resource)) return FAIL(EPERM);
  return limits->rlim_cur == limit_of(resource) ? 0 : FAIL(ENOSYS);
}
