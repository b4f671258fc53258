#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define say(...) (printf(__VA_ARGS__), puts(""), fflush(stdout))
#define NAMED(name) if (number == name) return #name;
/* Runs the statement that follows in a child, whose pid goes to `pid`. */
#define CHILD(pid) for (int done = ((pid) = fork()) != 0 ? -1 : 0; done >= 0; done++) if (done) _exit(0); else

static inline const char *name_of(int number) {
  NAMED(EINTR) NAMED(EAGAIN) NAMED(ECHILD) NAMED(ESRCH) NAMED(EINVAL) NAMED(EEXIST) NAMED(ENOENT) NAMED(EPERM)
  NAMED(ETIMEDOUT) NAMED(EBUSY) NAMED(EDEADLK) NAMED(EOWNERDEAD) NAMED(ENOTRECOVERABLE) NAMED(EIDRM) NAMED(EBADF)
  return number ? "other" : "ok";
}

static inline const char *outcome(long result) { return name_of(result < 0 ? errno : 0); }

static inline void *shared(size_t size) {
  int id = shmget(IPC_PRIVATE, size, 0600);
  void *memory = shmat(id, NULL, 0);
  shmctl(id, IPC_RMID, NULL);
  return memory;
}

static inline int step(int set, int which, int by, int flags) {
  struct sembuf operation = {(unsigned short)which, (short)by, (short)flags};
  return semop(set, &operation, 1);
}

static inline void reap(const char *label, pid_t pid) {
  int status;
  while (waitpid(pid, &status, 0) < 0)
    if (errno != EINTR) return (void)say("%s: %s", label, name_of(errno));
  if (WIFEXITED(status)) say("%s: exit %d", label, WEXITSTATUS(status));
  if (WIFSIGNALED(status)) say("%s: %s", label, strsignal(WTERMSIG(status)));
}
