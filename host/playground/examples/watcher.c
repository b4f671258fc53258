/* Prints what the ticker writes in their object. */
#include <fcntl.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/mman.h>

int main(void) {
  sem_t *news = sem_open("/news", O_CREAT, 0600, 0);
  sem_wait(news);
  const char *board = mmap(NULL, 64, PROT_READ, MAP_SHARED, shm_open("/board", O_RDONLY, 0), 0);

  do {
    puts(board);
  } while (sem_wait(news) == 0);
}
