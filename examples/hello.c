/* With an argument, leaves it in a segment. With none, prints what is there, through a read-only attachment. */
#include <stdio.h>
#include <sys/shm.h>

enum { KEY = 0x1234, SIZE = 4096 };

int main(int argc, char **argv) {
  int id = shmget(KEY, SIZE, argc > 1 ? IPC_CREAT | 0600 : 0);
  if (id < 0) return perror("shmget"), 1;
  char *text = shmat(id, NULL, argc > 1 ? 0 : SHM_RDONLY);
  if (text == (void *)-1) return perror("shmat"), 1;
  if (argc > 1) snprintf(text, SIZE, "%s", argv[1]);
  else puts(text);
  return shmdt(text);
}
