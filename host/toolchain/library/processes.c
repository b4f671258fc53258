/* The calls on processes and timers that are made of others. */
#include "library.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

DEFAULT int setpgrp(void) { return setpgid(0, 0); }

DEFAULT unsigned ualarm(unsigned first, unsigned interval) {
  struct itimerval old, timer = {{0, interval}, {0, first}};
  return setitimer(ITIMER_REAL, &timer, &old) < 0 ? -1 : old.it_value.tv_sec * 1000000 + old.it_value.tv_usec;
}

/* The current directory stays, since the program may have been given no other. */
DEFAULT int daemon(int keeps_directory, int keeps_streams) {
  pid_t child = fork();
  if (child > 0) _exit(0);
  if (child < 0 || setsid() < 0) return -1;
  if (keeps_streams) return 0;
  int null = open("/dev/null", O_RDWR);
  if (null < 0) return -1;
  for (int fd = 0; fd < 3; fd++) dup2(null, fd);
  return null > 2 ? close(null) : 0;
}

DEFAULT pid_t wait4(pid_t pid, int *status, int options, struct rusage *usage) {
  struct rusage before, after;
  getrusage(RUSAGE_CHILDREN, &before);
  pid_t child = waitpid(pid, status, options);
  if (child <= 0 || !usage) return child;
  getrusage(RUSAGE_CHILDREN, &after);
  *usage = (struct rusage){0};
  timersub(&after.ru_utime, &before.ru_utime, &usage->ru_utime);
  return child;
}

DEFAULT pid_t wait3(int *status, int options, struct rusage *usage) { return wait4(WAIT_ANY, status, options, usage); }

/* With this, waitpid takes the options of waitid (host/run/signals.ts). */
enum { AS_WAITID = 0x800000 };

DEFAULT int waitid(idtype_t type, id_t id, siginfo_t *info, int options) {
  int status;
  if (type > P_PGID || (type != P_ALL && (pid_t)id < (type == P_PID))) return FAIL(EINVAL);
  pid_t pid = waitpid(type == P_ALL ? WAIT_ANY : type == P_PID ? (pid_t)id : -(pid_t)id, &status, options | AS_WAITID);
  if (pid < 0 || !info) return pid < 0 ? -1 : 0;
  *info = (siginfo_t){.si_signo = pid ? SIGCHLD : 0, .si_pid = pid, .si_uid = pid ? getuid() : 0};
  if (pid == 0) return 0;
  info->si_code = WIFEXITED(status) ? CLD_EXITED : WIFSTOPPED(status) ? CLD_STOPPED : WIFCONTINUED(status) ? CLD_CONTINUED : CLD_KILLED;
  info->si_status = info->si_code == CLD_KILLED ? WTERMSIG(status) : WIFCONTINUED(status) ? SIGCONT : WEXITSTATUS(status);
  return 0;
}
