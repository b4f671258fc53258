/* Adds gets, which glibc still has for old programs, to wasi-libc's header. */
#include_next <stdio.h>

#if !defined __SYSVIPC_STDIO_H && !defined __cplusplus
#define __SYSVIPC_STDIO_H
#include <__sysvipc.h>

__SYSVIPC_DEFAULT char *gets(char *__line) {
  char *__end = __line;
  int __byte;
  while ((__byte = getchar()) != EOF && __byte != '\n') *__end++ = (char)__byte;
  if (__byte == EOF && __end == __line) return 0;
  *__end = 0;
  return __line;
}
#endif
