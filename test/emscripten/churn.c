/* Segments come and go beside threads that have used one, and are idle, asleep or finished. */
#include <pthread.h>
#include <stdio.h>
#include <sys/shm.h>

enum { SIZE = 256 << 20, ROUNDS = 400 };
static char *volatile current;
static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;

static void *touch(void *sleeps) {
  current[0] = 1;
  if (sleeps) {
    pthread_mutex_lock(&gate);
    pthread_mutex_unlock(&gate);
  }
  return NULL;
}

int main(void) {
  pthread_t finished, sleeper;
  pthread_mutex_lock(&gate);
  for (int round = 0; round < ROUNDS; round++) {
    int id = shmget(IPC_PRIVATE, round < 2 || round == ROUNDS - 1 ? 3 * SIZE : SIZE, 0600);
    if (id < 0) {
      printf("no room in round %d\n", round);
      return 1;
    }
    current = shmat(id, NULL, 0);
    shmctl(id, IPC_RMID, NULL);
    if (round == 0) {
      pthread_create(&finished, NULL, touch, NULL);
      pthread_join(finished, NULL);
    } else if (round == 1) {
      pthread_create(&sleeper, NULL, touch, &gate);
      while (!*(volatile char *)current) {
      }
    }
    shmdt(current);
  }
  pthread_mutex_unlock(&gate);
  pthread_join(sleeper, NULL);
  puts("done");
  return 0;
}
