/* Adds Linux's clocks, and gives back the name that the prelude took. */
#include <__sysvipc_posix.h>
#ifndef __SYSVIPC_TIME_H
__SYSVIPC_GIVE_BACK(time)
#endif
#include_next <time.h>

#ifndef __SYSVIPC_TIME_H
#define __SYSVIPC_TIME_H
__SYSVIPC_BEGIN

__SYSVIPC_TAKE(__SYSVIPC_LIBRARY, clock)

extern const struct __clockid __sysvipc_processor_clock;
#undef CLOCK_PROCESS_CPUTIME_ID
#undef CLOCK_THREAD_CPUTIME_ID
#define CLOCK_PROCESS_CPUTIME_ID (&__sysvipc_processor_clock)
#define CLOCK_THREAD_CPUTIME_ID CLOCK_PROCESS_CPUTIME_ID
#define CLOCK_MONOTONIC_RAW CLOCK_MONOTONIC
#define CLOCK_MONOTONIC_COARSE CLOCK_MONOTONIC
#define CLOCK_BOOTTIME CLOCK_MONOTONIC
#define CLOCK_REALTIME_COARSE CLOCK_REALTIME

/* Old programs say `long time();`, which is right on Linux. That declares another name here, and calls stay as they are. */
#ifndef __cplusplus
#define __SYSVIPC_TIME_WITH __sysvipc_unused_time
#define __SYSVIPC_TIME_WITH_ARGUMENTS time
#define time(...) __SYSVIPC_TIME_WITH##__VA_OPT__(_ARGUMENTS)(__VA_ARGS__)
#endif

__SYSVIPC_END
#endif
