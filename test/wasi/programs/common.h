#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ipc.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <unistd.h>

enum { KEY = 0x1234, PAGE = 4096 };

static inline void *attach(key_t key, size_t size, int flags) {
  void *address = shmat(shmget(key, size, IPC_CREAT | 0600), NULL, flags);
  if (address == (void *)-1) perror("attach"), exit(99);
  return address;
}

/* The two C libraries word some errors differently, so these are compared by name. */
static inline const char *errno_name(void) {
#define NAME(code) \
  if (errno == code) return #code
  NAME(EPERM);
  NAME(ENOENT);
  NAME(ENOMEM);
  NAME(EACCES);
  NAME(EFAULT);
  NAME(EEXIST);
  NAME(EINVAL);
  NAME(EBADF);
  NAME(EAGAIN);
  NAME(EINTR);
  NAME(E2BIG);
  NAME(EFBIG);
  NAME(ERANGE);
  NAME(ENOMSG);
  NAME(EIDRM);
  return strerror(errno);
}

static inline long show(const char *call, long result) {
  if (result == -1) printf("%s: %s\n", call, errno_name());
  else printf("%s = %ld\n", call, result);
  return result;
}

#define SHOW(call) show(#call, (long)(call))
#define IS(word) (argc > 1 && !strcmp(argv[1], word))
