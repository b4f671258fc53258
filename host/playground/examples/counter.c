/* Three children add to one counter in a segment.
   A semaphore lets in one at a time. */
#include <stdio.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
  int segment = shmget(IPC_PRIVATE, sizeof(int), 0600);
  int lock = semget(IPC_PRIVATE, 1, 0600);
  int *counter = shmat(segment, NULL, 0);
  semctl(lock, 0, SETVAL, 1);

  for (int child = 1; child <= 3; child++) {
    if (fork() != 0) continue;
    for (int turn = 0; turn < 4; turn++) {
      /* Take out the two semop calls, and see updates get lost. */
      semop(lock, &(struct sembuf){0, -1, 0}, 1);
      int seen = *counter;
      usleep(250000);
      *counter = seen + 1;
      printf("child %d makes it %d\n", child, seen + 1);
      semop(lock, &(struct sembuf){0, +1, 0}, 1);
    }
    return 0;
  }

  while (wait(NULL) > 0) {}
  printf("the counter is %d\n", *counter);
  semctl(lock, 0, IPC_RMID);
  shmctl(segment, IPC_RMID, NULL);
}
