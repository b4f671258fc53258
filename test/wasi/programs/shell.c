/* Shows what `sysvipc run` gave it, or does what its argument names. */
#include "common.h"
#include <poll.h>

int main(int argc, char **argv) {
  if (IS("exit")) return atoi(argv[2]);
  if (IS("put")) return strcpy(attach(KEY, PAGE, 0), argv[2]), 0;
  if (IS("get")) return puts(attach(KEY, PAGE, SHM_RDONLY)) < 0;
  if (IS("flood")) for (;;) puts("y");
  if (IS("poll")) return freopen(argv[2], "r", stdin), printf("%d\n", poll(&(struct pollfd){0, POLLIN, 0}, 1, 300)), 0;
  if (IS("cat")) {
    FILE *file = fopen(argv[2], "r");
    for (int c; file && (c = getc(file)) != EOF;) putchar(c);
    return !file;
  }
  if (IS("redirect") || IS("after")) {
    atomic_int *redirected = attach(KEY, PAGE, 0);
    if (IS("redirect")) freopen(argv[2], "w", stdout), fclose(stderr), *redirected = 1;
    while (!*redirected) sched_yield();
    return puts(argv[1]) < 0 || (write(2, "stderr\n", 7) < 0) != IS("redirect");
  }
  printf("pid %d, user %u:%u", getpid(), geteuid(), getegid());
  for (int i = 1; i < argc; i++) printf(" [%s]", argv[i]);
  for (char **variable = environ; *variable; variable++) printf(" %s", *variable);
  return puts("") < 0;
}
