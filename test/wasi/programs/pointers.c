/* System calls whose pointers lie in a segment. Works in the directory that its argument names. */
#include "common.h"
#include <sys/stat.h>
#include <sys/uio.h>
#include <time.h>

enum { BIG = 3 << 20 };

static unsigned long resident(void) {
  struct shm_info usage;
  shmctl(0, SHM_INFO, (struct shmid_ds *)&usage);
  return usage.shm_rss;
}

int main(int argc, char **argv) {
  setvbuf(stdout, NULL, _IONBF, 0);
  char *shm = attach(KEY, 3 * BIG, 0), *fixed = attach(KEY, 0, SHM_RDONLY), own[8] = "private";
  char *path = shm + PAGE - 3, *other = shm + 2 * PAGE, *big = shm + BIG, *back = shm + 2 * BIG;
  SHOW(write(1, strcpy(shm, "from a segment\n"), 15));
  SHOW(write(1, fixed, 15));
  sprintf(path, "%s/file", argv[argc - 1]);
  sprintf(other, "%s/link", argv[argc - 1]);
  int fd = open(path, O_CREAT | O_RDWR | O_TRUNC, 0600);

  SHOW(writev(fd, (struct iovec[]){{shm, 5}, {own, 0}, {own, 7}, {fixed + 6, 9}}, 4));
  unsigned long before = resident();
  SHOW(pread(fd, back, BIG, 0));
  printf("%s%lu more resident\n", back, resident() - before);
  struct iovec *list = (struct iovec *)(shm + 64);
  list[0] = (struct iovec){own, 4};
  list[1] = (struct iovec){shm + 200, 8};
  memset(shm + 200, '-', 10);
  lseek(fd, 0, SEEK_SET);
  SHOW(readv(fd, list, 2));
  printf("%s %s\n", own, shm + 200);

  for (int i = 0; i < BIG; i++) big[i] = i % 251;
  SHOW(pwrite(fd, big, BIG, 100));
  lseek(fd, 100, SEEK_SET);
  SHOW(read(fd, back, BIG));
  SHOW(memcmp(big, back, BIG));
  lseek(fd, 0, SEEK_SET);
  SHOW(read(fd, fixed, 10));
  SHOW(lseek(fd, 0, SEEK_CUR));
  SHOW(write(fd, (char *)0x90000000, 10));
  SHOW(read(99, shm, 1));
  char *last = shmat(shmget(IPC_PRIVATE, PAGE, 0600), (void *)0x90000000, 0);
  SHOW(read(fd, last + PAGE - 6, 100));

  struct stat *info = (struct stat *)(shm + 3 * PAGE);
  SHOW(stat(path, info));
  SHOW(info->st_size);
  SHOW(symlink(strcpy(shm, "file"), other));
  SHOW(readlink(other, strcpy(shm + 16, "........"), 100));
  puts(shm + 16);
  SHOW(unlink(other));
  SHOW(rename(path, other));
  SHOW(unlink(path));
  SHOW(unlink(other));
  SHOW(getentropy(memset(shm, 0, 64), 32));
  SHOW(*(uint64_t *)shm != 0 && *(uint64_t *)(shm + 32) == 0);
  SHOW(read(0, shm + 32, BIG));
  puts(shm + 32);
  return 0;
}
