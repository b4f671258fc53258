/* A parent and its child take turns at a counter in a segment. The same file builds for Linux. */
#include <stdio.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
  int segment = shmget(IPC_PRIVATE, sizeof(int), 0600), turns = semget(IPC_PRIVATE, 2, 0600);
  int *counter = shmat(segment, NULL, 0), status;
  semctl(turns, 0, SETVAL, 1);

  unsigned short me = fork() == 0;
  for (int round = 0; round < 2; round++) {
    semop(turns, &(struct sembuf){me, -1, 0}, 1);
    printf("%s counts %d\n", me ? "child" : "parent", ++*counter);
    fflush(stdout);
    semop(turns, &(struct sembuf){!me, 1, 0}, 1);
  }
  if (me) return 7;

  wait(&status);
  printf("child exited with %d\n", WEXITSTATUS(status));
  semctl(turns, 0, IPC_RMID);
  return shmctl(segment, IPC_RMID, NULL);
}
