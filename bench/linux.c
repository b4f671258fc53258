/* Times the real system calls in a fresh IPC namespace. Prints "name<TAB>nanoseconds": the median of many batches. */
#define _GNU_SOURCE
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { BATCH = 100, BATCHES = 41, KEY = 1, SIZE = 65536 };

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1e9 + t.tv_nsec;
}

static int ascending(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

#define MEASURE(name, call)                             \
  do {                                                  \
    double times[BATCHES];                              \
    for (int batch = 0; batch < BATCHES; batch++) {     \
      double start = now();                             \
      for (int i = 0; i < BATCH; i++)                   \
        if ((call) < 0) return perror(name), 1;         \
      times[batch] = (now() - start) / BATCH;           \
    }                                                   \
    qsort(times, BATCHES, sizeof *times, ascending);    \
    printf("%s\t%f\n", name, times[BATCHES / 2]);       \
  } while (0)

static pid_t rival;

static void stop_rival(void) {
  if (rival > 0) kill(rival, SIGKILL);
}

int main(void) {
  struct shmid_ds ds, usage;
  if (unshare(CLONE_NEWIPC) && unshare(CLONE_NEWUSER | CLONE_NEWIPC)) return perror("unshare"), 1;
  int id = shmget(KEY, SIZE, IPC_CREAT | 0600);
  MEASURE("empty", syscall(SYS_getppid));
  MEASURE("IPC_STAT", shmctl(id, IPC_STAT, &ds));
  MEASURE("SHM_STAT", shmctl(id, SHM_STAT, &ds));
  MEASURE("SHM_INFO", shmctl(0, SHM_INFO, &usage));
  MEASURE("shmget, existing key", shmget(KEY, 0, 0600));
  MEASURE("SHM_LOCK + SHM_UNLOCK", shmctl(id, SHM_LOCK, 0) | shmctl(id, SHM_UNLOCK, 0));
  MEASURE("create + IPC_RMID", shmctl(shmget(KEY + 1, SIZE, IPC_CREAT | 0600), IPC_RMID, 0));
  MEASURE("shmat + shmdt", shmdt(shmat(id, 0, 0)));
  MEASURE("IPC_SET", shmctl(id, IPC_SET, &ds));

  rival = fork();
  while (rival == 0) shmctl(id, IPC_SET, &ds);
  atexit(stop_rival);
  usleep(20000);
  MEASURE("contended IPC_SET", shmctl(id, IPC_SET, &ds));
  return 0;
}
