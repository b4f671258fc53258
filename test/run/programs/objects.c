/* Shared memory objects, mappings and futexes, in one process. Without ALONE, it also forks. */
#include "common.h"
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>

enum { PAGE = 4096, RW = PROT_READ | PROT_WRITE, OWN = MAP_PRIVATE | MAP_ANONYMOUS };

static long futex(int *word, int op, int value, const struct timespec *time) {
  return syscall(SYS_futex, word, op, value, time, NULL, FUTEX_BITSET_MATCH_ANY);
}

static void descriptors(void) {
  struct stat status;
  char text[8] = "";
  int fd = shm_open("/objects", O_RDWR | O_CREAT | O_EXCL, 0666);
  say("again: %s", outcome(shm_open("objects", O_RDWR | O_CREAT | O_EXCL, 0)));
  say("truncate: %s", outcome(ftruncate(fd, PAGE + 5)));
  char *bytes = mmap(NULL, 2 * PAGE, RW, MAP_SHARED, fd, 0);
  say("write: %d", (int)write(fd, "hello", 5));
  bytes[5] = '!';
  say("read: %d", (int)read(fd, bytes + PAGE, 1));
  say("pread: %d", (int)pread(fd, text, 7, PAGE));
  say("%s %s, and ends at %d", bytes, text, (int)lseek(fd, 0, SEEK_END));
  fstat(fd, &status);
  say("%d bytes, mode %o, mine %d", (int)status.st_size, (unsigned)status.st_mode & 0777, status.st_uid == getuid());
  int reader = shm_open("/objects", O_RDONLY, 0);
  say("read only: %s", outcome(write(reader, "a", 1)));
  say("mapped for writing: %d", mmap(NULL, PAGE, RW, MAP_SHARED, reader, 0) == MAP_FAILED && errno == EACCES);
  say("close: %s", outcome(close(fd)));
  say("closed: %s", outcome(ftruncate(fd, 1)));
  say("unlink: %s", outcome(shm_unlink("/objects")));
  say("gone: %s, but for %s", outcome(shm_open("/objects", O_RDWR, 0)), bytes);

  int sealed = memfd_create("sealed", MFD_ALLOW_SEALING);
  say("seal: %s", outcome(fcntl(sealed, F_ADD_SEALS, F_SEAL_GROW)));
  say("seals: %d", fcntl(sealed, F_GET_SEALS));
  say("grow: %s", outcome(ftruncate(sealed, 1)));
}

static void addresses(void) {
  int fd = memfd_create("ring", 0), id = shmget(IPC_PRIVATE, 2 * PAGE, 0600);
  char *ring = mmap(NULL, 2 * PAGE, PROT_NONE, OWN, -1, 0);
  say("ring: %s", outcome(ftruncate(fd, PAGE)));
  for (int half = 0; half < 2; half++)
    mmap(ring + half * PAGE, PAGE, RW, MAP_SHARED | MAP_FIXED, fd, 0);
  strcpy(ring + PAGE - 2, "wraps");
  say("%s", *(char *volatile *)&ring);
  munmap(ring, 2 * PAGE);
  say("attached there: %d", shmat(id, ring, 0) == ring);
  shmctl(id, IPC_RMID, NULL);
  memset(ring, 'x', 2 * PAGE);
  say("replaced: %d", mmap(ring, PAGE, RW, OWN | MAP_FIXED, -1, 0) == ring);
  say("%d %c", ring[0], ring[PAGE]);
  char *arena = mmap(NULL, 1 << 30, PROT_NONE, OWN, -1, 0);
  say("committed: %s", outcome(mprotect(arena + PAGE, PAGE, RW)));
  say("%d", ++arena[PAGE]);
}

static void timeouts(void) {
  static int own;
  int *word = mmap(NULL, PAGE, RW, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  struct timespec time = {0, 1000000};
  say("unequal: %s", outcome(futex(word, FUTEX_WAIT, 1, NULL)));
  say("nobody: %ld %ld", futex(word, FUTEX_WAKE, 1, NULL), futex(&own, FUTEX_WAKE_PRIVATE, 1, NULL));
  say("short: %s", outcome(futex(word, FUTEX_WAIT, 0, &time)));
  say("own word: %s", outcome(futex(&own, FUTEX_WAIT_PRIVATE, 0, &time)));
  clock_gettime(CLOCK_MONOTONIC, &time);
  say("deadline: %s", outcome(futex(word, FUTEX_WAIT_BITSET, 0, &time)));
}

#ifndef ALONE
static void on_alarm(int signal) { (void)signal; }

static void family(void) {
  pid_t pid;
  int fd = memfd_create("family", 0), copy = dup(fd), zero = open("/dev/zero", O_RDWR);
  int *word = mmap(NULL, PAGE, RW, MAP_SHARED, zero, 0);
  char *own = mmap(NULL, PAGE, PROT_NONE, OWN, -1, 0);
  mprotect(own, PAGE, RW);
  own[0] = 'p';
  close(fd);
  CHILD(pid) {
    say("child has %c, and writes %d", own[0]++, (int)write(copy, "abc", 3));
    close(copy);
    while (!__atomic_load_n(word, __ATOMIC_SEQ_CST))
      futex(word, FUTEX_WAIT, 0, NULL);
  }
  usleep(50000);
  __atomic_store_n(word, 1, __ATOMIC_SEQ_CST);
  futex(word, FUTEX_WAKE, 1, NULL);
  reap("waiter", pid);
  say("parent has %c, and is at %d", own[0], (int)lseek(copy, 0, SEEK_CUR));

  volatile char *bytes = mmap(NULL, PAGE, RW, MAP_SHARED, copy, 0);
  say("longer: %s", outcome(ftruncate(copy, 3 * PAGE)));
  bytes = mremap((void *)bytes, PAGE, 3 * PAGE, MREMAP_MAYMOVE);
  for (int i = PAGE; i < 3 * PAGE; i++)
    bytes[i] = bytes[0];
  CHILD(pid) _exit(ftruncate(copy, 2) + bytes[PAGE]);
  reap("past the end", pid);
  say("regrown: %s", outcome(ftruncate(copy, 3 * PAGE)));
  say("%d %d %d", bytes[1], bytes[2], bytes[2 * PAGE]);

  sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL);
  ualarm(20000, 0);
  say("interrupted: %s", outcome(futex(word, FUTEX_WAIT, 1, NULL)));

  struct stat status;
  umask(07);
  sem_t *named = sem_open("/objects", O_CREAT, 0666, 5);
  fd = shm_open("/sem.objects", O_RDWR, 0);
  fstat(fd, &status);
  say("a semaphore is an object of mode %o", (unsigned)status.st_mode & 0777);
  say("with %d, at one address: %d", *(int *)mmap(NULL, 4, RW, MAP_SHARED, fd, 0), sem_open("/objects", 0) == named);
  say("fchmod: %s", outcome(fchmod(fd, 0600)));
}
#endif

int main(void) {
  descriptors();
  addresses();
  timeouts();
#ifndef ALONE
  family();
#endif
  return 0;
}
