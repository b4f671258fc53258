/* Puts each line that you type in a segment. Run the reader beside it. */
#include <stdio.h>
#include <string.h>
#include <sys/sem.h>
#include <sys/shm.h>

int main(void) {
  /* Both programs make the same key of the same file. */
  key_t key = ftok("writer.c", 'W');
  char *text = shmat(shmget(key, 128, IPC_CREAT | 0600), NULL, 0);
  int ready = semget(key, 1, IPC_CREAT | 0600);

  strcpy(text, "hello from the writer\n");
  puts("type a line");
  do {
    semop(ready, &(struct sembuf){0, +1, 0}, 1);
  } while (fgets(text, 128, stdin));
}
