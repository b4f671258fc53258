/* Makes a segment and two semaphores, counts beside count.rs, and prints the totals. */
#include <stdatomic.h>
#include <stdio.h>
#include <sys/sem.h>
#include <sys/shm.h>

enum { KEY = 0x5eed, LOCK = 0, FINISHED = 1 };

struct counters {
  atomic_uint atomic;
  unsigned locked;
};

static void change(int set, unsigned short number, short by) { semop(set, &(struct sembuf){number, by, 0}, 1); }

int main(void) {
  int segment = shmget(KEY, sizeof(struct counters), IPC_CREAT | 0600), set = semget(KEY, 2, IPC_CREAT | 0600);
  struct counters *counters = shmat(segment, NULL, 0);
  if (set < 0 || counters == (void *)-1) return perror("count.c"), 1;

  change(set, LOCK, 1);
  for (int i = 0; i < 1000000; i++) counters->atomic++;
  for (int i = 0; i < 10000; i++) change(set, LOCK, -1), counters->locked++, change(set, LOCK, 1);

  change(set, FINISHED, -1);
  printf("atomic: %u, under the semaphore: %u\n", counters->atomic, counters->locked);
  return shmctl(segment, IPC_RMID, NULL) || semctl(set, 0, IPC_RMID);
}
