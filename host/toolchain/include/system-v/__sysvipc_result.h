/* From the result of an import to that of a C function. */
#ifndef __SYSVIPC_RESULT_H
#define __SYSVIPC_RESULT_H

#include <errno.h>

/* An import returns a negated errno from -4095 to -1, or else its result. */
static __inline__ long __sysvipc_result(long __result) {
  if (__result >= 0 || __result < -4095) return __result;
  errno = (int)-__result;
  return -1;
}

#endif
