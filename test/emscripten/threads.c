/* Threads share the process's attachments and its semaphore adjustments, and sleep on their own. */
#include "../wasi/programs/common.h"
#include <pthread.h>

enum { THREADS = 2, TURNS = 2000 };
static int set;
static long *counter, *late;

static void *work(void *first) {
  if (first) late = attach(KEY + 1, PAGE, 0), strcpy((char *)late, "attached by a thread\n");
  for (int i = 0; i < TURNS; i++) {
    semop(set, &(struct sembuf){0, -1, SEM_UNDO}, 1);
    ++*counter;
    semop(set, &(struct sembuf){0, 1, SEM_UNDO}, 1);
  }
  if (first) semop(set, &(struct sembuf){1, 5, SEM_UNDO}, 1), SHOW(write(1, late, 21));
  return (void *)(long)getpid();
}

int main(void) {
  setvbuf(stdout, NULL, _IONBF, 0);
  counter = attach(KEY, PAGE, 0);
  set = semget(KEY, 2, IPC_CREAT | 0600);
  semctl(set, 0, SETVAL, 1);
  pthread_t threads[THREADS];
  void *pid;
  for (long i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, work, (void *)i);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], &pid);
  struct shmid_ds ds;
  shmctl(shmget(KEY, 0, 0), IPC_STAT, &ds);
  printf("%ld %lu %d %d %s", *counter, (unsigned long)ds.shm_nattch, semctl(set, 1, GETVAL), (long)pid == getpid(), (char *)late);
  return 0;
}
