/* A quick producer and a slow consumer share three slots. The producer sleeps while they are full. */
#include <stdio.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SLOTS = 3, ITEMS = 8 };
enum { EMPTY, FULL };

static void change(int set, int which, int amount) {
  semop(set, &(struct sembuf){which, amount, 0}, 1);
}

int main(void) {
  int segment = shmget(IPC_PRIVATE, SLOTS * sizeof(int), 0600);
  int set = semget(IPC_PRIVATE, 2, 0600);
  int *slots = shmat(segment, NULL, 0);
  semctl(set, EMPTY, SETVAL, SLOTS);

  if (fork() == 0) {
    for (int i = 0; i < ITEMS; i++) {
      change(set, EMPTY, -1);
      slots[i % SLOTS] = i * i;
      printf("produced %d\n", i * i);
      change(set, FULL, +1);
    }
    return 0;
  }

  for (int i = 0; i < ITEMS; i++) {
    usleep(400000);
    change(set, FULL, -1);
    printf("            consumed %d\n", slots[i % SLOTS]);
    change(set, EMPTY, +1);
  }
  wait(NULL);
  semctl(set, 0, IPC_RMID);
  shmctl(segment, IPC_RMID, NULL);
}
