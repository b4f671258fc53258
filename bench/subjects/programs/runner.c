/* What people wait for. It does the job that its argument names, and prints the microseconds that it took. */
#include "clock.h"
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sem.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CHILDREN = 40, HEAP = 32 << 20, ROUNDS = 30, DELAY = 5000 };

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

static volatile double handled;
static void note(int number) { (void)number, handled = now(); }

/* The longest that a handler is late for a timer, while the program spins. */
static double lateness(void) {
  double worst = 0;
  signal(SIGALRM, note);
  for (int i = 0; i < ROUNDS; i++) {
    double due = now() + DELAY;
    handled = 0;
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = DELAY}, NULL);
    while (!handled) {}
    if (handled - due > worst) worst = handled - due;
  }
  return worst;
}

int main(int argc, char **argv) {
  const char *job = argv[argc - 1];
  if (!strcmp(job, "children")) printf("%f\n", living_children());
  if (!strcmp(job, "fork")) printf("%f\n", with_heap(1, ROUNDS));
  if (!strcmp(job, "one-fork")) printf("%f\n", with_heap(1, 1));
  if (!strcmp(job, "copy")) printf("%f\n", with_heap(0, ROUNDS));
  if (!strcmp(job, "lateness")) printf("%f\n", lateness());
}
