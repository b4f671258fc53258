/* Counts in a POSIX shared memory object. Run the watcher beside it. */
#include <fcntl.h>
#include <semaphore.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

int main(void) {
  int fd = shm_open("/board", O_CREAT | O_RDWR, 0600);
  ftruncate(fd, 64);
  char *board = mmap(NULL, 64, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  sem_t *news = sem_open("/news", O_CREAT, 0600, 0);

  for (int tick = 1; tick <= 20; tick++) {
    snprintf(board, 64, "tick %d", tick);
    sem_post(news);
    sleep(1);
  }
}
