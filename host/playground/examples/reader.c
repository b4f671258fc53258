/* Sleeps until the writer has put a line in their segment, and prints it. */
#include <stdio.h>
#include <sys/sem.h>
#include <sys/shm.h>

int main(void) {
  key_t key = ftok("writer.c", 'W');
  const char *text = shmat(shmget(key, 128, IPC_CREAT | 0600), NULL, SHM_RDONLY);
  int ready = semget(key, 1, IPC_CREAT | 0600);

  while (semop(ready, &(struct sembuf){0, -1, 0}, 1) == 0)
    printf("read: %s", text);
  perror("semop");
}
