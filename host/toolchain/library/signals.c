/* The calls of <signal.h> that are made of others. */
#include "library.h"
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

int queue_signal(pid_t, int, int) __SYSVIPC_FROM("env", sigqueue);

DEFAULT int sigqueue(pid_t pid, int signal, union sigval value) { return queue_signal(pid, signal, value.sival_int); }

DEFAULT int siginterrupt(int signal, int interrupts) {
  struct sigaction action;
  if (sigaction(signal, NULL, &action) < 0) return -1;
  action.sa_flags = interrupts ? action.sa_flags & ~SA_RESTART : action.sa_flags | SA_RESTART;
  return sigaction(signal, &action, NULL);
}

DEFAULT void psignal(int signal, const char *text) {
  fprintf(stderr, "%s%s%s\n", text ? text : "", text && *text ? ": " : "", strsignal(signal));
}

DEFAULT int sigaltstack(const stack_t *given, stack_t *old) {
  static stack_t current = {.ss_flags = SS_DISABLE};
  stack_t before = current;
  if (given && given->ss_flags & ~SS_DISABLE) return FAIL(EINVAL);
  if (given && !given->ss_flags && given->ss_size < MINSIGSTKSZ) return FAIL(ENOMEM);
  if (given) current = given->ss_flags ? (stack_t){.ss_flags = SS_DISABLE} : *given;
  if (old) *old = before;
  return 0;
}
