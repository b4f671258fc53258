/* Links with work.c and arrays.c, runs all their jobs on its own memory, and prints the best time of each. */
#include "clock.h"
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/sem.h>

enum { ROUNDS = 40, ROOM = 1 << 20, SIDE = 128 };

#define WORK(JOB) \
  JOB(sort) JOB(matrix) JOB(frame) JOB(records) JOB(tree) JOB(hashing) JOB(stencil) JOB(histogram) JOB(qsort_of_strings)
#define ARRAYS(JOB) \
  JOB(matrix_product_by_rows) JOB(matrix_product_by_columns) JOB(matrix_times_vector) JOB(lu_decomposition) \
  JOB(jacobi_in_2_dimensions) JOB(wave_on_three_grids) JOB(shortest_paths) JOB(edit_distance) JOB(sparse_matrix_times_vector) \
  JOB(permutation) JOB(table_checksum) JOB(vector_sum)

#define DECLARE_WORK(name) unsigned name(void *);
#define DECLARE_ARRAYS(name) double name(void *, void *, void *, int);
WORK(DECLARE_WORK)
ARRAYS(DECLARE_ARRAYS)

int main(void) {
#ifdef WITH_SEMAPHORE
  semget(IPC_PRIVATE, 1, 0600);
#endif
#ifdef WITH_HANDLER
  signal(SIGALRM, exit);
#endif
  char *room = malloc(3 * ROOM);
  double best[32] = {0}, start, time;
  int job = 0;
#define TIME(call) start = now(), call, time = now() - start, best[job] = round && best[job] < time ? best[job] : time, job++;
#define TIME_WORK(name) TIME(name(room))
#define TIME_ARRAYS(name) TIME(name(room, room + ROOM, room + 2 * ROOM, SIDE))
  for (int round = 0; round < ROUNDS; round++) {
    job = 0;
    WORK(TIME_WORK)
    ARRAYS(TIME_ARRAYS)
  }
  for (int i = 0; i < job; i++) printf("%f\n", best[i]);
}
