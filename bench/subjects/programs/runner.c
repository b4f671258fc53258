/* What people wait for. It does the job that its argument names, and prints the microseconds that it took. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sem.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { CHILDREN = 40, HEAP = 32 << 20, ROUNDS = 30, COUNT = 4096 };

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e6 + time.tv_nsec / 1e3;
}

static int change(int set, int number, int by) { return semop(set, &(struct sembuf){number, by, 0}, 1); }

/* Until all of them are running. */
static double living_children(void) {
  int set = semget(IPC_PRIVATE, 2, 0600);
  double start = now();
  for (int i = 0; i < CHILDREN; i++)
    if (fork() == 0) change(set, 0, 1), _exit(change(set, 1, -1));
  change(set, 0, -CHILDREN);
  double time = now() - start;
  change(set, 1, CHILDREN);
  while (wait(NULL) > 0) {}
  return time;
}

static char *volatile heap, *volatile other;

static int by_size(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

/* The median of some rounds, of a fork with its exit and its wait, or of one copy. */
static double with_heap(int forks, int rounds) {
  double times[ROUNDS];
  heap = memset(malloc(HEAP), 1, HEAP);
  if (!forks) other = memset(malloc(HEAP), 2, HEAP);
  for (int i = 0; i < rounds; i++) {
    double start = now();
    if (!forks) memcpy(other, heap, HEAP);
    else if (fork() == 0) _exit(0);
    else wait(NULL);
    times[i] = now() - start;
  }
  qsort(times, rounds, sizeof *times, by_size);
  return times[rounds / 2];
}

static void multiply(float *a, float *b) {
  for (int turn = 0; turn < 2000; turn++)
    for (int i = 1; i < COUNT - 1; i++) a[i] = (b[i - 1] + b[i] + b[i + 1]) * 0.25f + turn;
}

/* The best of some rounds of arithmetic on the program's own memory. */
static double computing(void) {
  static float a[COUNT], b[COUNT];
  void (*volatile job)(float *, float *) = multiply;
  double best = 1e18;
  for (int i = 0; i < ROUNDS; i++) {
    double start = now();
    job(a, b);
    if (now() - start < best) best = now() - start;
  }
  return best;
}

static void ignore(int number) { (void)number; }

int main(int argc, char **argv) {
  const char *job = argv[argc - 1];
#ifdef ONLY_COMPUTING
#ifdef WITH_SEMAPHORE
  semget(IPC_PRIVATE, 1, 0600);
#endif
#ifdef WITH_HANDLER
  signal(SIGALRM, ignore);
#endif
  if (!strcmp(job, "compute")) printf("%f\n", computing());
#else
  if (!strcmp(job, "children")) printf("%f\n", living_children());
  if (!strcmp(job, "fork")) printf("%f\n", with_heap(1, ROUNDS));
  if (!strcmp(job, "one-fork")) printf("%f\n", with_heap(1, 1));
  if (!strcmp(job, "copy")) printf("%f\n", with_heap(0, ROUNDS));
#endif
}
