/* What a child inherits, and from where it can be made. Its argument is a directory for files. */
#include "common.h"

static pid_t (*volatile indirect)(void) = fork;
static int forked_in_sort;

static double descend(int depth, long long wide, float narrow) {
  volatile char frame[40] = {(char)depth};
  if (depth == 0) return indirect() == 0 ? 1000.5 : 0.25;
  return descend(depth - 1, wide * 3 % 1000003, narrow + 1) + (double)wide + narrow + frame[0];
}

static int compare(const void *a, const void *b) {
  if (!forked_in_sort) forked_in_sort = fork() == 0 ? 1 : 2;
  return *(const int *)a - *(const int *)b;
}

static int swap_marks(volatile long long *words) {
  int found = 0;
  for (int i = 0; i < 12000; i++) found |= words[i] == 0x736563726574732e, words[i] = 0x736563726574732e;
  return found;
}

/* Whether an earlier child's marks show in the stack that the parent has never used, or in new heap. */
static int (*volatile look)(volatile long long *) = swap_marks;
static __attribute__((noinline)) int finds_marks(int grows) {
  long long unused[25000];
  return look(unused) || (grows && look(malloc(1 << 20)));
}

static void at_end(void) { say("atexit"); }

int main(int argc, char **argv) {
  pid_t pid, self = getpid();
  double sum = descend(1000, 5, 0.5f);
  if (getpid() != self) return say("deep child: %.2f, parent known %d", sum, getppid() == self), 1;
  reap("deep", -1), say("deep parent: %.2f", sum);

  int items[] = {3, 1, 2};
  qsort(items, 3, sizeof *items, compare);
  if (forked_in_sort == 1) return 100 * items[0] + 10 * items[1] + items[2];
  reap("sorter", -1);

  for (int i = 0; i < 30; i++) {
    CHILD(pid) _exit(finds_marks(i % 10 == 9));
    reap("marks of a sibling", pid);
  }

  char *heap = malloc(20 << 20);
  volatile int *flag = shared(4);
  strcpy(heap + (19 << 20), "heap");
  CHILD(pid) {
    pid_t inner;
    heap[19 << 20] = 'l';
    CHILD(inner) say("grandchild sees %s", heap + (19 << 20)), atexit(at_end), exit(9);
    reap("grandchild", inner);
  }
  reap("child", pid), say("parent sees %s", heap + (19 << 20));

  CHILD(pid) while (!*flag) usleep(1000);
  say("WNOHANG: %d", (int)waitpid(pid, NULL, WNOHANG));
  *flag = 1, reap("waited", pid), reap("again", pid), say("kill: %s", outcome(kill(pid, 0)));

  char path[4096], text[32] = "";
  snprintf(path, sizeof path, "%s/file", argv[argc - 1]);
  int fd = open(path, O_RDWR | O_CREAT | O_TRUNC, 0600);
  if (write(fd, "one ", 4) < 0) return 1;
  CHILD(pid) dup2(fd, 1), close(fd), printf("two "), fflush(stdout);
  waitpid(pid, NULL, 0);
  if (write(fd, "three", 5) < 0 || pread(fd, text, 31, 0) < 0) return 1;
  say("%s at %d", text, (int)lseek(fd, 0, SEEK_CUR));
  say("page %d %ld %d", getpagesize(), sysconf(_SC_PAGESIZE), (int)SHMLBA);

  CHILD(pid) {
    pid_t parent = getpid(), orphan;
    CHILD(orphan) {
      while (getppid() == parent) usleep(1000);
      *flag = 2, usleep(100000), say("orphan ends last");
    }
  }
  while (*flag != 2) usleep(1000);
  return 0;
}
