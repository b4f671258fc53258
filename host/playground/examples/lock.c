/* A child takes a lock and is killed. Because of SEM_UNDO, the kernel gives the lock back. */
#include <signal.h>
#include <stdio.h>
#include <sys/sem.h>
#include <sys/wait.h>
#include <unistd.h>

static void take(int lock, const char *who) {
  printf("the %s wants the lock\n", who);
  /* With 0 in place of SEM_UNDO, the heir waits for ever. */
  semop(lock, &(struct sembuf){0, -1, SEM_UNDO}, 1);
  printf("the %s has the lock\n", who);
}

int main(void) {
  int lock = semget(IPC_PRIVATE, 1, 0600);
  semctl(lock, 0, SETVAL, 1);

  pid_t holder = fork();
  if (holder == 0) take(lock, "holder"), pause();
  while (semctl(lock, 0, GETVAL) > 0) usleep(10000);
  if (fork() == 0) return take(lock, "heir"), 0;

  sleep(2);
  puts("killing the holder");
  kill(holder, SIGKILL);
  while (wait(NULL) > 0) {}
  semctl(lock, 0, IPC_RMID);
}
