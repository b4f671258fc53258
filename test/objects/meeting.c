/* One side of a meeting in the object /board, with the named semaphores /ping and /pong. */
#include <fcntl.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int main(int count, char **words) {
  int board = shm_open("/board", O_RDWR | O_CREAT, 0640);
  if (count != 3 || board < 0 || ftruncate(board, 100) != 0) return 1;
  char *text = mmap(NULL, 100, PROT_READ | PROT_WRITE, MAP_SHARED, board, 0);
  sem_t *ping = sem_open("/ping", O_CREAT, 0600, 0), *pong = sem_open("/pong", O_CREAT, 0600, 0);
  if (strcmp(words[1], "say") == 0) return strcpy(text, words[2]), sem_post(ping);
  for (int left = atoi(words[2]); left > 0; left--)
    if (sem_wait(ping) != 0 || puts(text) < 0 || sem_post(pong) != 0) return 2;
  return sem_trywait(ping) == 0;
}
