/* A program that was built without sysvipc-wasm, and with functions that only pretend. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <unistd.h>

#define STAND_IN __attribute__((weak))
STAND_IN int my_shmget(key_t key, size_t size, int flags) { return -1; }
STAND_IN void *my_shmat(int id, const void *at, int flags) { return 0; }
STAND_IN int my_semget(key_t key, int count, int flags) { return -2; }
STAND_IN int my_semctl(int id, int number, int command, ...) { return -1; }

int main(void) {
  int missing = my_shmget(1, 1, 0) == -1 && errno == ENOENT, set = my_semget(1, 1, IPC_CREAT | 0600);
  my_semctl(set, 0, SETVAL, 42);
  char *text = my_shmat(my_shmget(1, 100, IPC_CREAT | 0600), 0, 0);
  sprintf(text, "%d %d\n", missing, my_semctl(set, 0, GETVAL));
  FILE *file = fopen("file", "w+");
  pwrite(fileno(file), text, 5, 3), pread(fileno(file), text + 5, 5, 3);
  return write(1, text, 10) < 0;
}
