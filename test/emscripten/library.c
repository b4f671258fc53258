/* Calls of the C library that Emscripten serves in JavaScript, with pointers into a segment. */
#include "../wasi/programs/common.h"
#include <dirent.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <time.h>

enum { BIG = 1 << 20 };

int main(void) {
  char *shm = attach(KEY, 3 * BIG, 0), *fixed = attach(KEY, 0, SHM_RDONLY), *big = shm + BIG, *back = shm + 2 * BIG;
  char *path = strcpy(shm + PAGE - 3, "file"), *other = strcpy(shm + 2 * PAGE, "link"), *text = shm + 3 * PAGE;
  struct stat *info = (struct stat *)(shm + 4 * PAGE);
  int fd = open(path, O_CREAT | O_RDWR, 0600);
  for (int i = 0; i < BIG; i++) big[i] = i % 251;
  SHOW(pwrite(fd, big, BIG, 100));
  SHOW(lseek(fd, 100, SEEK_SET));
  SHOW(read(fd, back, BIG));
  SHOW(memcmp(big, back, BIG));
  SHOW(pread(fd, fixed, 10, 0));
  SHOW(stat(path, info));
  SHOW(info->st_size);
  SHOW(fstat(fd, (struct stat *)fixed));
  SHOW(open((char *)0x90000000, O_RDONLY));
  SHOW(symlink(strcpy(text, "/target"), other));
  SHOW(readlink(other, strcpy(text, "........"), 4));
  puts(text);
  SHOW(unlink(other));
  SHOW(rename(path, other));
  SHOW(access(path, R_OK));
  SHOW(unlink(other));
  SHOW(mkdir(path, 0700) | chdir(path));
  SHOW(getcwd(text, 200) == text);
  puts(strrchr(text, '/'));

  int *ends = (int *)shm;
  SHOW(pipe(ends));
  SHOW(write(ends[1], path, 4));
  struct pollfd *polled = (struct pollfd *)(shm + 64);
  *polled = (struct pollfd){ends[0], POLLIN, 0};
  SHOW(poll(polled, 1, 0));
  SHOW(polled->revents);

  static char own[5000];
  memcpy(own, big + 1, sizeof own), memcpy(back, own, sizeof own), memcpy(back + 9000, back, sizeof own);
  SHOW(memcmp(back + 9000, big + 1, sizeof own));

  time_t *when = (time_t *)(shm + 128);
  struct tm *parts = (struct tm *)(shm + 256);
  struct timespec *now = (struct timespec *)(shm + 512);
  SHOW(time(when) == *when && !clock_gettime(CLOCK_REALTIME, now) && now->tv_sec - *when < 9);
  *when = 86400 * 365;
  SHOW(gmtime_r(when, parts) == parts);
  SHOW(strftime(text, 50, strcpy(shm + 600, "%Y-%m-%d"), parts));
  puts(text);
  SHOW(strptime(strcpy(text, "2001-02-03 rest"), shm + 600, parts) - text);
  SHOW(timegm(parts));
  SHOW(getentropy(memset(shm, 0, 64), 32));
  SHOW(*(uint64_t *)shm != 0 && *(uint64_t *)(shm + 32) == 0);
  return 7;
}
