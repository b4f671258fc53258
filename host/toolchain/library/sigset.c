/* It is a member by itself, since `sigset` is also a common name for a variable. */
#include "library.h"
#include <signal.h>
#include <stddef.h>

DEFAULT __sighandler_t sigset(int signal, __sighandler_t handler) {
  struct sigaction old, action = {.sa_handler = handler};
  sigset_t before, set = {0};
  if (sigaddset(&set, signal) < 0 || sigaction(signal, handler == SIG_HOLD ? NULL : &action, &old) < 0) return SIG_ERR;
  sigprocmask(handler == SIG_HOLD ? SIG_BLOCK : SIG_UNBLOCK, &set, &before);
  return sigismember(&before, signal) ? SIG_HOLD : old.sa_handler;
}
