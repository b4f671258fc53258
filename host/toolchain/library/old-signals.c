/* System V's own calls for signals, which programs often make without a declaration. */
#include "library.h"
#include <signal.h>
#include <stddef.h>

static int mask(int how, int signal, sigset_t *before) {
  sigset_t set = {0};
  return sigaddset(&set, signal) < 0 ? -1 : sigprocmask(how, &set, before);
}

DEFAULT int sighold(int signal) { return mask(SIG_BLOCK, signal, NULL); }
DEFAULT int sigrelse(int signal) { return mask(SIG_UNBLOCK, signal, NULL); }
DEFAULT int sigignore(int signal) { return sigaction(signal, &(struct sigaction){.sa_handler = SIG_IGN}, NULL); }

DEFAULT int sigpause(int signal) {
  sigset_t set;
  sigprocmask(SIG_BLOCK, NULL, &set);
  return sigdelset(&set, signal) < 0 ? -1 : sigsuspend(&set);
}
