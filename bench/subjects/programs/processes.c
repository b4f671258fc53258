/* Times what its argument names, and prints microseconds. The same file is built for Linux and for WASI. */
#include "clock.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SIDE = 384, FORKS = 300, ROUNDS = 5 };

static void multiply_rows(double (*a)[SIDE], int first, int step) {
  double(*product)[SIDE] = a + SIDE;
  for (int i = first; i < SIDE; i += step) {
    for (int j = 0; j < SIDE; j++) {
      double sum = 0;
      for (int k = 0; k < SIDE; k++) sum += a[i][k] * a[j][k];
      product[i][j] = sum;
    }
  }
}

/* So that it compiles to the same code, whoever calls it. */
static void (*volatile multiply)(double (*)[SIDE], int, int) = multiply_rows;

/* The best of some rounds. With no children, in this process. */
static double product_over(int children) {
  int id = shmget(IPC_PRIVATE, sizeof(double[2][SIDE][SIDE]), 0600);
  double(*a)[SIDE] = shmat(id, NULL, 0);
  double best = 1e18;
  shmctl(id, IPC_RMID, NULL);
  for (int i = 0; i < SIDE * SIDE; i++) a[i / SIDE][i % SIDE] = i % 5;
  for (int round = 0; round < ROUNDS; round++) {
    double start = now();
    if (children == 0) multiply(a, 0, 1);
#ifndef WITHOUT_FORK
    for (int child = 0; child < children; child++)
      if (fork() == 0) multiply(a, child, children), _exit(0);
    while (wait(NULL) > 0) {}
#endif
    if (now() - start < best) best = now() - start;
  }
  return best;
}

int main(int argc, char **argv) {
  if (strcmp(argv[argc - 1], "fork") != 0) return printf("%f\n", product_over(atoi(argv[argc - 1]))) < 0;
#ifndef WITHOUT_FORK
  double start = 0;
  for (int i = -20; i < FORKS; i++) {
    if (i == 0) start = now();
    if (fork() == 0) _exit(0);
    if (wait(NULL) < 0) return 1;
  }
  printf("%f\n", (now() - start) / FORKS);
#endif
}
